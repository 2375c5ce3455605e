/* Inside the encoder: how far a demand must be scaled down to fit a budget or a heat limit. */
#pragma once

#include "chip.h"

struct lv_scale {
	float factor;
	bool keeps_lit; /* no output that should be lit is rounded to 0 */
};

#define LV_UNLIMITED ((struct lv_scale){ 1, true })

/* A chip's part of the frame. */
struct lv_share {
	struct lv_demand demand;
	struct lv_chip *chip;
	struct lv_scale heat_scale;
};

/* Rounds the values, under the share's heat scale and this one. Returns the factor that applied. */
float lv_share_values(const struct lv_share *share, struct lv_scale scale, int32_t *values);

void lv_share_loads(const struct lv_share *share, const int32_t *values, uint32_t *loads);

/* The highest scales that fit. */
struct lv_scale lv_fit_heat(const struct lv_share *share);
struct lv_scale lv_fit_budget(const struct lv_share *shares, size_t count, double budget_ua);

/* Their factors if nothing were rounded. The budget's errs on the high side. */
float lv_estimate_heat_factor(const struct lv_share *share);
float lv_estimate_budget_factor(const struct lv_share *shares, size_t count, double budget_ua);
