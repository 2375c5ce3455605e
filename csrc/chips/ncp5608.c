/* The NCP5608: two current registers that share one 500 mA charge pump. */
#include "families.h"

/* Its two blocks, as indexes of its outputs and of its register copies. */
enum { BACKLIGHT, FLASH };
enum { FIRST_REGISTER = 0x01, BACKLIGHT_BITS = 0x1f, LED4_CONNECTED = 0x80 };
enum { SETUP_CONNECT_LED4 };

#define PUMP_LIMIT_UA 500000.0
#define BACKLIGHT_RATING_UA (4 * 30000.0)

static double block_ua(const struct lv_chip *chip, int block, uint8_t code)
{
	return (double)code * chip->step_loads[block] / LV_LOAD_PER_UA;
}

/* The pump stops only at 00h, so a dark backlight also drops the LED4 bit. */
static uint8_t backlight_register(uint8_t code, bool connect_led4)
{
	return code && connect_led4 ? code | LED4_CONNECTED : code;
}

/* The backlight yields to the flash. */
static bool pack(struct lv_chip *chip, uint8_t *codes)
{
	double room_ua = PUMP_LIMIT_UA - block_ua(chip, FLASH, codes[FLASH]);
	uint8_t wanted = codes[BACKLIGHT];

	while (codes[BACKLIGHT] && block_ua(chip, BACKLIGHT, codes[BACKLIGHT]) > room_ua)
		codes[BACKLIGHT]--;
	chip->target[BACKLIGHT] =
		backlight_register(codes[BACKLIGHT], chip->setup[SETUP_CONNECT_LED4]);
	chip->target[FLASH] = codes[FLASH];
	return codes[BACKLIGHT] != wanted;
}

static uint8_t lesser(uint8_t first, uint8_t second)
{
	return first < second ? first : second;
}

static void lower(uint8_t *registers, const uint8_t *other)
{
	uint8_t own = registers[BACKLIGHT], theirs = other[BACKLIGHT];

	registers[BACKLIGHT] =
		backlight_register(lesser(own & BACKLIGHT_BITS, theirs & BACKLIGHT_BITS),
				   own & theirs & LED4_CONNECTED);
	registers[FLASH] = lesser(registers[FLASH], other[FLASH]);
}

static struct lv_write block_write(const struct lv_chip *chip, int block, uint8_t value)
{
	return (struct lv_write){ chip->address, FIRST_REGISTER + block, 1, { value } };
}

/* In an order that stays within 500 mA after every write. */
static size_t plan(const struct lv_chip *chip, const uint8_t *from, const uint8_t *to,
		   struct lv_cost cost, struct lv_write *writes)
{
	const uint8_t *held = !from && chip->trust == LV_STALE ? chip->shadow : from;
	bool flash_rises = held && to[FLASH] > held[FLASH];
	int order[] = { flash_rises ? BACKLIGHT : FLASH, flash_rises ? FLASH : BACKLIGHT };
	size_t count = 0;

	(void)cost;
	if (!held && block_ua(chip, FLASH, to[FLASH]) + BACKLIGHT_RATING_UA > PUMP_LIMIT_UA)
		writes[count++] = block_write(chip, BACKLIGHT, 0);
	for (int i = 0; i < 2; i++)
		if (!from || to[order[i]] != from[order[i]])
			writes[count++] = block_write(chip, order[i], to[order[i]]);
	return count;
}

/* The flash's full scale is the torch, so a strobe may lie above it. */
static void light(const struct lv_chip *chip, const uint8_t *registers, float *parts)
{
	parts[BACKLIGHT] = (registers[BACKLIGHT] & BACKLIGHT_BITS) / chip->tops[BACKLIGHT];
	parts[FLASH] = registers[FLASH] / chip->tops[FLASH];
}

static const struct lv_chip_ops ops = {
	.pack = pack, .lower = lower, .plan = plan, .light = light
};
const struct lv_chip_ops *const lv_family_ncp5608 = &ops;
