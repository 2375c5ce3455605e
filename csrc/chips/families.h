/* The chip families. Python finds a family's table by its name here. */
#pragma once

#include "chip.h"

extern const struct lv_chip_ops *const lv_family_lv;
extern const struct lv_chip_ops *const lv_family_ncp5608;
