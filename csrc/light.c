#include "light.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/* One lock serves all buses, since during a reload two encoders have the same chip. */
static pthread_mutex_t shadows = PTHREAD_MUTEX_INITIALIZER;

void lv_shadows_lock(void)
{
	pthread_mutex_lock(&shadows);
}

void lv_shadows_unlock(void)
{
	pthread_mutex_unlock(&shadows);
}

static void read_chip(const struct lv_chip *chip, uint16_t *light)
{
	float parts[LV_OUTPUTS] = { 0 };
	uint8_t registers[LV_REGISTERS];

	lv_shadows_lock();
	bool is_known = chip->trust != LV_UNKNOWN;

	memcpy(registers, chip->shadow, LV_REGISTERS);
	lv_shadows_unlock();

	if (is_known)
		chip->ops->light(chip, registers, parts);
	memset(light, 0, chip->frame_size * sizeof(*light));
	for (int i = 0; i < LV_OUTPUTS; i++) {
		int channel = chip->channels[i];

		if (channel != LV_UNUSED)
			light[channel] = (uint16_t)(fminf(parts[i], 1) * LV_FULL_LIGHT + 0.5f);
	}
}

void lv_light_read(struct lv_chip *const *chips, size_t chip_count, uint16_t *light)
{
	for (size_t i = 0; i < chip_count; i++) {
		read_chip(chips[i], light);
		light += chips[i]->frame_size;
	}
}
