/* A factor that dims a whole bus, and fades from one value to the next. */
#pragma once

#include <stdint.h>

struct lv_dimmer {
	int64_t start_ns;
	int64_t duration_ns;
	float from, to;
};

/* How far a fade has come: from 0 to 1, and exactly 1 once it is over. Lowers *next_ns to its next
 * step. */
float lv_progress(int64_t start_ns, int64_t duration_ns, int64_t now_ns, int64_t *next_ns);

/* Lowers *next_ns to when it changes next. */
float lv_dimmer_factor(const struct lv_dimmer *dimmer, int64_t now_ns, int64_t *next_ns);

/* The fade starts from the factor that it has now. */
void lv_dimmer_set(struct lv_dimmer *dimmer, float factor, int64_t fade_ns, int64_t now_ns);
