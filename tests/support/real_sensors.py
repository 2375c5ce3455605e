"""The test kernel's own sensor drivers, with i2c-stub's registers in place of the chips."""

from support import rig
from support.trace import Trace

# The zone needs a sensor from the device tree. Its temperature is then emulated.
THERMAL_ZONE = (
    rig.i2c(
        "i2c1",
        10,
        'probe: sensor@4c { compatible = "ti,tmp75"; reg = <0x4c>; #thermal-sensor-cells = <0>; };',
    )
    + """thermal-zones { case-thermal {
        polling-delay = <0>; polling-delay-passive = <0>; thermal-sensors = <&probe>;
        trips { hot { temperature = <120000>; hysteresis = <0>; type = "passive"; }; };
    }; };"""
)
_ADDRESSES = {"lm75": 0x48, "tmp117": 0x49, "vcnl4040": 0x60}


def _swapped(word):
    return int.from_bytes(word.to_bytes(2, signed=True), "little")


class RealSensors:
    def __init__(self, guest):
        self._guest = guest
        addresses = ",".join(map(str, _ADDRESSES.values()))
        guest.run(f"""insmod {guest.image}/lm75.ko
            insmod {guest.image}/i2c-stub.ko chip_addr={addresses}""")
        Trace(guest)  # drops lm75's search of every bus, which is not for the LED chips
        name_file = guest.run("grep -l 'SMBus stub' /sys/bus/i2c/devices/i2c-*/name")
        self._adapter = name_file.strip().removesuffix("/name")
        self._set("tmp117", 0x0F, _swapped(0x117))
        self._set("vcnl4040", 0x0C, 0x86)

    def plug(self, *models):
        for model in models:
            self._guest.run(f"echo {model} {_ADDRESSES[model]} >{self._adapter}/new_device")

    def unplug(self, model):
        self._guest.run(f"echo {_ADDRESSES[model]} >{self._adapter}/delete_device")

    def set_lm75(self, celsius):
        self._set("lm75", 0, _swapped(int(celsius * 256)))

    def set_tmp117(self, celsius):
        self._set("tmp117", 0, _swapped(int(celsius * 128)))

    def set_zone(self, celsius):
        self._guest.run(f"echo {celsius * 1000} >/sys/class/thermal/thermal_zone0/emul_temp")

    def set_lux(self, lux):
        self._set("vcnl4040", 0x09, round(lux / 0.12))

    def _set(self, model, register, word):
        number, address = self._adapter.rpartition("-")[2], _ADDRESSES[model]
        self._guest.run(f"busybox i2cset -f -y {number} {address:#x} {register:#x} {word:#x} w")
