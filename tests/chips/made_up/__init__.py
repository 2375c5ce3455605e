"""A made-up chip family, which lvsvc knows only while a test has registered it.

The XY100 is an I2C chip with a lamp and a flash. Registers 10h and 11h hold their duties, and
a key gives the current of both. It has no C file, so its driver can only be asked about currents.
"""

from typing import NamedTuple

from lvsvc.board.protocols import I2C
from lvsvc.board.tree.properties import number
from lvsvc.chips.family import UNDOCUMENTED, Family, RegisterWrite
from lvsvc.chips.simulated import Output, SimChip

PINS = ("LED1", "XENON")
MODEL_NAMES = {"xy100": "xy100", "xy100-tr": "xy100"}
COMPATIBLES = {"acme,xy100": "xy100"}
PROPERTIES = {"acme,sink-microamp": number("sink-ma", 1000)}
REGISTERS = {0x10: "lamp", 0x11: "xenon"}


class XySetup(NamedTuple):
    sink_ua: int
    model: str = "xy100"
    pins: tuple[str, ...] = PINS
    flash_pins: tuple[str, ...] = ("XENON",)
    frame_writes: tuple[int, ...] = (2,)


class XyDriver(NamedTuple):
    currents_ua: tuple[int, ...]
    full_load_ua: float


class SimXy(SimChip):
    def __init__(self, setup):
        super().__init__()
        self._sink_ua = setup.sink_ua

    def store(self, register, value):
        self.registers[register] = value
        return register + 1 if register == 0x10 else None

    def outputs(self):
        return [Output(duty, self._sink_ua) for duty in self.registers[0x10:0x12]]


class XyFamily(Family[XySetup]):
    model_names = MODEL_NAMES
    example_model = "xy100"
    compatibles = COMPATIBLES
    keys = ("sink-ma",)
    properties = PROPERTIES
    pins = PINS
    flash_pins = ("XENON",)
    addresses = range(0x20, 0x24)
    max_speed_hz = 1_000_000
    current_names = ("sink",)

    def protocols(self, model):
        return (I2C,)

    def read_addresses(self, section, model, protocol):
        address = section.integer("address", 0x20, 0x23, 0x20)
        return range(address, address + 1)

    def read_setup(self, section, model):
        section.require("sink-ma", "10")
        sink_ua = section.microamps("sink-ma")
        return sink_ua and XySetup(min(sink_ua, section.microamps("max-current-ma") or sink_ua))

    def make_driver(self, chip, setup):
        return XyDriver((setup.sink_ua,), setup.sink_ua * chip.frame_size)

    def simulate(self, setup):
        return SimXy(setup)

    def soldered(self, setup):
        return setup.sink_ua

    def safe_off_writes(self, model, address):
        return [RegisterWrite(address, 0x11, b"\0")]

    def probe_write(self, address):
        return RegisterWrite(address, 0x11, b"\0")

    def describe_data(self, model, register, data):
        return [f"{REGISTERS.get(n, UNDOCUMENTED)}={v}" for n, v in enumerate(data, register)]

    def strap(self, address):
        return address - 0x20
