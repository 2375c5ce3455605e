"""Checks of what a bus needs from the host. None of them disturbs a running service."""

import os
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from lvsvc.apps.doctor.findings import Finding, check_access, ok, problem, warning
from lvsvc.board import protocols
from lvsvc.board.model import Bus, DeviceMatch, GpioLine
from lvsvc.chips import family_of
from lvsvc.transport.base import DeviceError, DeviceGoneError, DeviceTakenError
from lvsvc.transport.chip_select import cure_for_active_low
from lvsvc.transport.direct import send_once
from lvsvc.transport.linux import device_path
from lvsvc.transport.node import subsystem_for, sysfs_of


def check_bus(bus: Bus, as_service: bool, chip_errors: dict[str, str] | None) -> Iterator[Finding]:
    """`chip_errors` is what the service says of each chip, if it runs."""
    subject = f"bus {bus.name}"
    for line in bus.gpio_lines:
        yield from _check_line(subject, line, as_service)
    if bus.wiring.device is None:
        return
    try:
        path = device_path(bus.wiring.device, bus.wiring.protocol)
        sysfs = sysfs_of(os.stat(path))
    except (DeviceGoneError, FileNotFoundError):
        yield problem(subject, f"there is no device node for {bus.wiring}", _why_absent(bus))
        return
    except (DeviceError, OSError) as error:
        yield problem(subject, str(error), "correct the bus's device")
        return
    wanted = subsystem_for(bus.wiring.protocol)
    if (sysfs / "subsystem").resolve().name != wanted:
        yield problem(
            subject, f"{path} is no {wanted} node", "correct the bus's device or protocol"
        )
        return
    yield ok(subject, f"its device node is {path}")
    yield from check_access(subject, path, as_service)
    if wanted == "spidev":
        yield from _check_spi(subject, bus, sysfs)
    else:
        yield from _check_i2c_clock(subject, bus, sysfs)
        yield from _check_acknowledgements(subject, bus, chip_errors)


def _check_line(subject: str, line: GpioLine, as_service: bool) -> Iterator[Finding]:
    from lvsvc.transport import gpio

    try:
        location = gpio.locate(line)
        yield from check_access(subject, location.chip_path, as_service)
        holder = gpio.holder(location)
    except (DeviceError, OSError) as error:
        yield problem(subject, str(error), "check the line with gpioinfo, as root")
        return
    if holder in (None, gpio.CONSUMER):
        yield ok(subject, f"GPIO {line} is {'held by lvsvc' if holder else 'free'}")
    else:
        fix = "stop that program, disable its device-tree node, or use another line"
        yield problem(subject, f"GPIO {line} is busy: {holder} holds it", fix)


def _why_absent(bus: Bus) -> str:
    if bus.wiring.protocol == protocols.I2C:
        if not os.path.isdir("/sys/class/i2c-dev"):
            return "run `modprobe i2c-dev`; modules-load.d/lvsvc.conf loads it at boot"
        return "enable or plug in the adapter; `i2cdetect -l` lists those that there are"
    if not os.path.isdir("/sys/bus/spi/drivers/spidev"):
        return "enable SPI in the device tree, and load the module spidev"
    for device in Path("/sys/bus/spi/devices").iterdir():
        if _is_spi_device_of(bus, device):
            if (driver := device / "driver").exists():
                name = driver.resolve().name
                return f"{device.name} is bound to {name}; give it one of our compatibles"
            cure = "install 99-lvsvc.rules, and run `udevadm trigger -c add`"
            return f"spidev is not bound to {device.name}: {cure}"
    return "enable the SPI controller and its node in the device tree; see dmesg"


def _is_spi_device_of(bus: Bus, device: Path) -> bool:
    if isinstance(wanted := bus.wiring.device, DeviceMatch):
        node = str((device / "of_node").resolve()).partition("/devicetree/base")[2]
        return fnmatchcase(node, dict(wanted.properties).get("OF_FULLNAME", "/none"))
    return wanted == "/dev/" + device.name.replace("spi", "spidev")


def _check_spi(subject: str, bus: Bus, sysfs: Path) -> Iterator[Finding]:
    device = (sysfs / "device").resolve()
    if bus.wiring.protocol == protocols.THREE_WIRE:
        if fix := cure_for_active_low(sysfs):
            yield problem(subject, "its chip select is active low, and SDEN is active high", fix)
        return
    for other in sorted(set(device.parent.glob("spi*.*")) - {device}):
        driver = (other / "driver").resolve().name if (other / "driver").exists() else "no driver"
        report = warning if driver in ("spidev", "no driver") else problem
        message = (
            f"{other.name} ({driver}) shares its controller, and 2-wire chips hear all traffic"
        )
        yield report(subject, message, "disable that node, or move the bus to another controller")


def _check_i2c_clock(subject: str, bus: Bus, sysfs: Path) -> Iterator[Finding]:
    declared_hz = bus.wiring.speed_hz
    try:
        clock_hz = int.from_bytes((sysfs / "device/of_node/clock-frequency").read_bytes())
    except OSError:
        yield ok(subject, f"the adapter does not tell its clock, so {declared_hz} Hz is assumed")
        return
    limits_hz = (family_of(chip.setup.model).max_speed_hz for chip in bus.chips)
    most_hz = min([protocols.I2C_MAX_HZ, *limits_hz])
    if clock_hz > most_hz:
        yield problem(
            subject,
            f"the adapter's clock of {clock_hz} Hz is too fast",
            f"lower its clock-frequency to {most_hz}",
        )
    elif clock_hz != declared_hz:
        yield warning(
            subject,
            f"the adapter runs at {clock_hz} Hz, not {declared_hz}",
            f"write speed-hz = {clock_hz}",
        )
    else:
        yield ok(subject, f"the adapter runs at {clock_hz} Hz")


def _check_acknowledgements(
    subject: str, bus: Bus, errors: dict[str, str] | None
) -> Iterator[Finding]:
    if errors is None:
        try:
            errors = _probe(bus)
        except DeviceError as error:
            report = warning if isinstance(error, DeviceTakenError) else problem
            yield report(subject, f"its chips could not be probed: {error}", "mend that first")
            return
    for chip in (chip for chip in bus.chips if chip.name in errors):
        if errors[chip.name]:
            yield problem(
                f"chip {chip.name}", errors[chip.name], family_of(chip.setup.model).no_ack_advice
            )
        else:
            yield ok(f"chip {chip.name}", f"something acknowledges at 0x{chip.address:x}")


def _probe(bus: Bus) -> dict[str, str]:
    """Send each chip a harmless write. Returns why each failed, or "" if it did not."""
    writes = [family_of(chip.setup.model).probe_write(chip.address) for chip in bus.chips]
    failed = send_once(bus.wiring, writes)
    return {chip.name: failed.get(chip.address, "") for chip in bus.chips}
