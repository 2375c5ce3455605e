"""The operations that read: what the board has, and what it shows."""

from itertools import compress
from typing import Any

from lvsvc.client._operations import operation
from lvsvc.client._records import (
    BusInfo,
    ChipInfo,
    FlashLimits,
    GroupInfo,
    LayerInfo,
    LedInfo,
    SceneInfo,
    SensorInfo,
    SimulatedOutput,
    TriggerInfo,
)
from lvsvc.client._service import Service
from lvsvc.client._targets import ALL, Targets, as_list, split
from lvsvc.ipc import bitmaps, names

_BUS_FIELDS = (
    *("Name", "Protocol", "Device", "SpeedHz", "State", "FrameSize", "Statistics"),
    *("BudgetMicroamp", "LoadMicroamp"),
)
_FLASH_LIMITS = ("StepMicroamp", "MaxMicroamp", "MaxDurationUs", "RestUs")


class Reading:
    """The operations that every user may call."""

    def __init__(self, service: Service) -> None:
        self._service = service

    @operation
    async def is_running(self) -> bool:
        """Tell whether the service is running. Unlike any other call, this never starts it."""
        return await self._service.run(self._service.connection.instance()) is not None

    @operation
    async def buses(self) -> list[BusInfo]:
        """Return every bus of the board, with its state and statistics."""
        buses = await self._service.parts("bus")
        return [BusInfo(*map(bus.__getitem__, _BUS_FIELDS)) for bus in buses]

    @operation
    async def chips(self) -> list[ChipInfo]:
        """Return every chip of the board, with its settings and state."""
        return [*map(_chip, await self._service.parts("chip"))]

    @operation
    async def groups(self) -> list[GroupInfo]:
        """Return every group of the board, with its LEDs and its shape."""
        return [*map(_group, await self._service.parts("group"))]

    @operation
    async def layout(
        self, target: Targets | None = None
    ) -> tuple[int, int, dict[str, tuple[int, int]]] | None:
        """Return the width, the height and each LED's x and y, if the target has a shape.

        With no target, this is the shape of the board's shaped group, if it has just one.
        """
        if target is None:
            groups = await self.groups()
        elif (found := await self._service.find(target)).kind == "group":
            groups = [_group(await self._service.properties(found.path))]
        else:
            return None
        shapes = [(group.width, group.height, group.places) for group in groups if group.width]
        return shapes[0] if len(shapes) == 1 else None

    @operation
    async def leds(self, target: Targets = ALL) -> list[LedInfo]:
        """Return the target's LEDs, in the order in which its frame lists them."""
        return (await self._service.find_leds(target))[1]

    @operation
    async def layers(self) -> list[LayerInfo]:
        """Return every layer, the topmost first."""
        leds, rows = await self._service.manager("ListLayerMaps")

        def named(bitmap: bytes) -> tuple[str, ...]:
            return tuple(compress(leds, bitmaps.unpack(bitmap)))

        return [
            LayerInfo(name, priority, writer, is_stream, named(covered), named(shown))
            for name, priority, writer, is_stream, covered, shown in rows
        ]

    @operation
    async def shown_layers(self, target: Targets = ALL) -> dict[str, int]:
        """Return how many of the target's LEDs show each layer, the topmost first."""
        return dict(await self._service.manager("ListTargetLayers", "as", as_list(target)))

    @operation
    async def triggers(self) -> dict[str, TriggerInfo]:
        """Return the trigger of each LED that has one, by the LED's name.

        LEDs with the same trigger and settings may share one record.
        """
        found: dict[str, TriggerInfo] = {}
        first_led = 0
        while True:
            groups, first_led = await self._service.manager("ListTriggerGroups", "u", first_led)
            for name, settings, leds in groups:
                values = {key: variant.value for key, variant in settings.items()}
                found |= dict.fromkeys(leds, TriggerInfo(name, values))
            if not first_led:
                return found

    @operation
    async def scenes(self) -> list[SceneInfo]:
        """Return the board's scenes, in the order in which it declares them."""
        return [SceneInfo(*row) for row in await self._service.manager("ListScenes")]

    @operation
    async def get_brightness(self) -> int:
        """Return the master brightness, from 0 to 255."""
        return int(await self._root_property("Brightness"))

    @operation
    async def get_daylight(self) -> int:
        """Return the daylight factor in 255ths. It is 255 on a board without a light sensor."""
        return int(await self._root_property("Daylight"))

    @operation
    async def sensors(self) -> list[SensorInfo]:
        """Return the board's sensors, each with its latest reading or its fault."""
        return [
            SensorInfo(name, unit, None if error else thousandths / 1000, error)
            for name, unit, thousandths, error in await self._root_property("Sensors")
        ]

    @operation
    async def get_frame(self, target: Targets = ALL) -> bytes:
        """Return the target's levels, in the form that `set_frame` takes."""
        return bytes(await self._service.manager("GetTargetFrame", "as", as_list(target)))

    @operation
    async def get_light(self, target: Targets = ALL) -> list[int]:
        """Return the light that was last asked of the chips, for each level of the target's frame.

        Each value is a mean current after gamma, balance, dimming and limits, from 0 to 65535 for
        the output's full scale. A chip that has failed or is offline gives zeros.
        """
        return list(await self._service.manager("GetTargetLight", "as", as_list(target)))

    @operation
    async def get_leds(self, target: Targets = ALL) -> dict[str, bytes]:
        """Return the levels of each LED of the target, by the LED's name."""
        texts = as_list(target)
        while True:
            leds, frame = await self.leds(texts), await self.get_frame(texts)
            # Otherwise a reload has come between the two calls.
            if len(frame) == sum(len(led.colors) for led in leds):
                return split(frame, leds)

    @operation
    async def simulated_outputs(self) -> dict[str, list[SimulatedOutput]]:
        """Return what each chip's pins do, by chip. The service must run with --simulate."""
        chips = await self._service.call(names.ROOT, "Simulator.GetOutputs")
        return {name: list(map(SimulatedOutput, *columns)) for name, columns in chips.items()}

    async def _root_property(self, name: str) -> Any:
        get = f"{names.PROPERTIES}.Get"
        return (await self._service.call(names.ROOT, get, "ss", "", name)).value


def _group(values: dict[str, Any]) -> GroupInfo:
    return GroupInfo(
        name=values["Name"],
        leds=tuple(values["Leds"]),
        width=values["Width"],
        height=values["Height"],
        places={name: (x, y) for name, (x, y) in values["Places"].items()},
        frame_size=values["FrameSize"],
    )


def _chip(values: dict[str, Any]) -> ChipInfo:
    limits = [values[name] for name in _FLASH_LIMITS]
    return ChipInfo(
        name=values["Name"],
        model=values["Model"],
        bus=values["BusName"],
        address=values["Address"],
        state=values["State"],
        last_error=values["LastError"],
        currents_microamp=tuple(values["CurrentsMicroamp"]),
        pwm_period_us=values["PwmPeriodUs"],
        limited=values["Limited"],
        frame_size=values["FrameSize"],
        flash=FlashLimits(*limits) if any(limits) else None,
    )
