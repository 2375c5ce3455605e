"""The datasheet's figures for the NCP5608."""

MODEL = "ncp5608"
# The short name, the part number and the ordering code.
MODEL_NAMES = dict.fromkeys(("ncp5608", "ncp5608mt", "ncp5608mtr2g"), MODEL)

ADDRESS = 0x39
MAX_HZ = 400_000
IREF_OHMS = (6_000, 600_000)
PINS = ("backlight", "flash")
FLASH_PINS = ("flash",)
FLASH_LEDS = 4
BACKLIGHT_REGISTER, FLASH_REGISTER = 0x01, 0x02
STEP_VOLTS = 6.0
BACKLIGHT_CODES, BACKLIGHT_RATING_UA = 32, 30_000
FLASH_CODES, FLASH_RATING_UA = 128, 100_000
PUMP_RATING_UA = 500_000
TOLERANCE = 0.02  # typical; no worst case is given
AMBIENT_C = (-40, 85)
# From what a current sink needs, to all of the highest supply when the pump doubles it.
DROP_V = (0.3, 11)
MAX_JUNCTION_C, JUNCTION_C_PER_W = 125, 160


def steps_ua(iref_ohms: float, codes: int) -> tuple[int, ...]:
    """The current of each code, per LED."""
    return tuple(round(code * STEP_VOLTS * 1e6 / iref_ohms) for code in range(codes))
