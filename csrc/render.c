/* From levels to the values of outputs: gamma, balance, dimming and limits, rounded once. */
#include <string.h>

#include "encoder.h"
#include "fit.h"

/* Currents are chosen before the exact scale is known, and rounding may let that come out higher.
 */
#define ESTIMATE_MARGIN 1.02f

enum { CACHE_LINE_BYTES = 64, CHIPS_TO_PREFETCH = 3 };

/* Between two whole levels, the curve is taken as straight. */
static float between_levels(const float *curve, int level, int fraction)
{
	int next = fraction > 0 ? level + 1 : level - 1;

	return curve[level] + (curve[next] - curve[level]) * (float)(fraction * (next - level)) /
				      LV_PARTS_PER_LEVEL;
}

static void add_fractions(struct lv_demand *demand, const struct lv_chip *chip,
			  const struct lv_frame *frame, size_t offset, float dimming)
{
	for (int i = 0; i < LV_OUTPUTS; i++) {
		int channel = chip->channels[i];

		if (channel == LV_UNUSED || !frame->fractions[offset + channel])
			continue;

		int level = frame->levels[offset + channel];
		float part = between_levels(chip->curve, level, frame->fractions[offset + channel]);

		demand->wanted[i] = part * chip->tops[i] * dimming;
		demand->lowest[i] = level > 0 && demand->wanted[i] > 0;
	}
}

static void want(struct lv_share *restrict share, struct lv_chip *chip,
		 const struct lv_frame *frame, size_t offset)
{
	struct lv_demand *demand = &share->demand;
	float dimming = chip->blanked ? 0 : frame->dimming;
	/* With a 0 in front for LV_UNUSED, unused outputs need no test. */
	uint8_t padded[1 + LV_OUTPUTS] = { 0 };
	const uint8_t *levels = memcpy(padded + 1, frame->levels + offset, LV_OUTPUTS);

#pragma GCC unroll 24
	for (int i = 0; i < LV_OUTPUTS; i++)
		demand->wanted[i] =
			chip->curve[levels[chip->channels[i]]] * chip->tops[i] * dimming;
	for (int i = 0; i < LV_OUTPUTS; i++) {
		demand->lowest[i] = demand->wanted[i] > 0 ? 1 : 0;
		demand->highest[i] = 255;
	}
	if (frame->has_fractions)
		add_fractions(demand, chip, frame, offset, dimming);
	share->chip = chip;
}

static void prefetch(const struct lv_encoder *encoder, size_t index)
{
	size_t size = encoder->has_limits ? offsetof(struct lv_chip, heat_discounts) :
					    offsetof(struct lv_chip, step_loads);

	if (index < encoder->chip_count)
		for (size_t at = 0; at < size + CACHE_LINE_BYTES; at += CACHE_LINE_BYTES)
			__builtin_prefetch((const char *)encoder->chips[index] + at);
}

static void fit_chip(struct lv_share *share, float budget_factor)
{
	struct lv_chip *chip = share->chip;

	if (chip->dims_finely) {
		float heat_factor = lv_estimate_heat_factor(share);
		float factor = ESTIMATE_MARGIN *
			       (heat_factor < budget_factor ? heat_factor : budget_factor);

		chip->ops->choose_currents(chip, &share->demand, factor < 1 ? factor : 1);
	}
	share->heat_scale = lv_fit_heat(share);
}

/* Returns whether a limit holds the chip back. */
static bool pack(const struct lv_share *share, struct lv_scale scale, bool has_limits)
{
	struct lv_chip *chip = share->chip;
	int32_t values[LV_OUTPUTS];
	uint8_t bytes[LV_OUTPUTS];
	bool is_scaled = lv_share_values(share, scale, values) < 1, limited = false;

	for (int i = 0; i < LV_OUTPUTS && is_scaled && !limited; i++)
		limited = share->demand.wanted[i] > 0;
	for (int i = 0; i < LV_OUTPUTS; i++)
		bytes[i] = values[i];
	if (chip->ops->pack(chip, bytes)) {
		limited = true;
		for (int i = 0; i < LV_OUTPUTS; i++)
			values[i] = bytes[i];
	}
	if (has_limits)
		lv_share_loads(share, values, chip->target_loads);
	return limited;
}

static uint64_t share_budget(const struct lv_encoder *encoder, struct lv_share *shares)
{
	size_t count = encoder->chip_count;
	bool some_dim_finely = false;
	uint64_t limited = 0;

	for (size_t i = 0; i < count; i++)
		some_dim_finely |= shares[i].chip->dims_finely;

	float factor =
		some_dim_finely ? lv_estimate_budget_factor(shares, count, encoder->budget_ua) : 1;

	for (size_t i = 0; i < count; i++)
		fit_chip(&shares[i], factor);

	struct lv_scale scale = lv_fit_budget(shares, count, encoder->budget_ua);

	for (size_t i = 0; i < count; i++)
		limited |= (uint64_t)pack(&shares[i], scale, true) << i;
	return limited;
}

void lv_encoder_render(struct lv_encoder *encoder, const struct lv_frame *frame)
{
	struct lv_share shares[LV_MAX_CHIPS];
	uint64_t limited = 0;

	for (size_t i = 0; i < CHIPS_TO_PREFETCH; i++)
		prefetch(encoder, i);
	for (size_t i = 0, offset = 0; i < encoder->chip_count; i++) {
		struct lv_chip *chip = encoder->chips[i];
		/* Only a budget ties the chips together. Without one, each is finished at once. */
		struct lv_share *share = encoder->budget_ua ? &shares[i] : shares;

		prefetch(encoder, i + CHIPS_TO_PREFETCH);
		want(share, chip, frame, offset);
		offset += chip->frame_size;
		if (encoder->has_limits)
			memcpy(share->demand.step_loads, chip->step_loads,
			       sizeof(chip->step_loads));
		if (!encoder->budget_ua) {
			fit_chip(share, 1);
			limited |= (uint64_t)pack(share, LV_UNLIMITED, encoder->has_limits) << i;
		}
	}
	encoder->limited =
		encoder->budget_ua && encoder->chip_count ? share_budget(encoder, shares) : limited;
}
