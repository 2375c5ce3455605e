/* The light that was last asked of the chips, for any thread to read. */
#pragma once

#include "chip.h"

enum { LV_FULL_LIGHT = 65535 };

/* Held while shadow registers change, and never during I/O. */
void lv_shadows_lock(void);
void lv_shadows_unlock(void);

/*
 * Fills `light` with one value for each level of the chips' frames: the output's mean current,
 * where LV_FULL_LIGHT is its full scale. A chip whose registers are unknown gives zeros.
 */
void lv_light_read(struct lv_chip *const *chips, size_t chip_count, uint16_t *light);
