"""The operations that act on chips and on the board: settings, resets, reloads and the flash."""

from collections.abc import Sequence

from lvsvc.client._operations import operation
from lvsvc.client._reading import Reading
from lvsvc.client._targets import ALL, Target, Targets, as_list
from lvsvc.errors import NotSupportedError
from lvsvc.ipc import names


class Managing(Reading):
    """Currents, PWM periods, resets, reloads and strobes."""

    @operation
    async def set_currents(self, chip: str, microamps: Sequence[int]) -> None:
        """Set the currents that flow at level 255, to the highest steps not above those given.

        An RGB chip takes one current, or red, green and blue. A chip with a flash takes the
        backlight's and the torch's. `ChipInfo.currents_microamp` has the same order.
        """
        path = (await self._chip(chip)).path
        await self._service.call(path, "Chip.SetCurrents", "au", list(microamps))

    @operation
    async def set_pwm_period(self, chip: str, period_us: int) -> None:
        """Set a chip's PWM period. A chip whose period is fixed raises `NotSupportedError`."""
        path = (await self._chip(chip)).path
        await self._service.call(path, "Chip.SetPwmPeriod", "u", period_us)

    @operation
    async def reset(self, target: Targets = ALL) -> None:
        """Pulse the reset lines of the target's chips, and restore what they showed."""
        texts = as_list(target)
        found = await self._service.find(texts)
        if found.kind in ("group", "leds"):
            for chip in dict.fromkeys(led.chip for led in await self.leds(texts)):
                await self._service.call(names.chip_path(chip), "Chip.Reset")
            return
        interface = "Manager" if found.kind == ALL else found.kind.title()
        await self._service.call(found.path, f"{interface}.Reset")

    @operation
    async def reload(self) -> None:
        """Have the service read its board again. A bad board changes nothing."""
        self._service.forget_targets()
        with self._service.links.ending():
            await self._service.manager("Reload")

    @operation
    async def strobe(self, chip: str, microamps_per_led: int, duration_us: int) -> None:
        """Fire a chip's flash, and return once it is lit.

        This raises `BusyError` while an earlier strobe is lit or the flash is resting.
        """
        path = await self._flash_path(chip)
        await self._service.call(path, "Flash.Strobe", "uu", microamps_per_led, duration_us)

    @operation
    async def stop_strobe(self, chip: str) -> None:
        """End a strobe early. The torch returns to its level."""
        await self._service.call(await self._flash_path(chip), "Flash.Stop")

    async def _chip(self, name: str) -> Target:
        return await self._service.recall("chip/" + name.removeprefix("chip/"))

    async def _flash_path(self, chip: str) -> str:
        found = await self._chip(chip)
        values = await self._service.properties(found.path)
        if "MaxDurationUs" not in values:
            raise NotSupportedError(f"{found.name} is an {values['Model']}, which has no flash")
        return found.path
