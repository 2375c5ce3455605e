/* The NCP5608: two current registers that share one 500 mA charge pump. */
#include "chip.h"

enum { FIRST_REGISTER = 0x01, LED4_CONNECTED = 0x80 };

#define PUMP_LIMIT_UA 500000.0
#define BACKLIGHT_RATING_UA (4 * 30000.0)

static double flash_ua(const struct lv_chip *chip)
{
	return chip->target[LV_FLASH] * chip->outputs[LV_FLASH].step_ua;
}

bool lv_ncp5608_pack(struct lv_chip *chip, uint8_t *codes)
{
	uint8_t wanted = codes[LV_BACKLIGHT], backlight = wanted;

	chip->target[LV_FLASH] = codes[LV_FLASH];
	while (backlight &&
	       backlight * chip->outputs[LV_BACKLIGHT].step_ua + flash_ua(chip) > PUMP_LIMIT_UA)
		backlight--;
	/* The pump stops only at 00h, so a dark backlight also drops the LED4 bit. */
	chip->target[LV_BACKLIGHT] = backlight | (backlight && chip->connect_led4 ? LED4_CONNECTED : 0);
	codes[LV_BACKLIGHT] = backlight;
	return backlight != wanted;
}

static struct lv_write block_write(const struct lv_chip *chip, int block, uint8_t value)
{
	return (struct lv_write){ chip->address, FIRST_REGISTER + block, 1, { value } };
}

size_t lv_ncp5608_plan(const struct lv_chip *chip, struct lv_write *writes)
{
	enum lv_trust trust = chip->trust;
	bool flash_rises = trust != LV_UNKNOWN && chip->target[LV_FLASH] > chip->shadow[LV_FLASH];
	int order[] = { flash_rises ? LV_BACKLIGHT : LV_FLASH, flash_rises ? LV_FLASH : LV_BACKLIGHT };
	size_t count = 0;

	if (trust == LV_UNKNOWN && flash_ua(chip) + BACKLIGHT_RATING_UA > PUMP_LIMIT_UA)
		writes[count++] = block_write(chip, LV_BACKLIGHT, 0);
	for (int i = 0; i < 2; i++)
		if (trust != LV_KNOWN || chip->target[order[i]] != chip->shadow[order[i]])
			writes[count++] = block_write(chip, order[i], chip->target[order[i]]);
	return count;
}
