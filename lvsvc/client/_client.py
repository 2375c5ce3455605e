"""The `Client` class, through which a Python program controls the LEDs."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import compress, islice
from typing import Any, Self, Unpack
from weakref import WeakSet

from lvsvc.client import _targets
from lvsvc.client._clips import descriptor_of
from lvsvc.client._colors import Color, levels_for, to_bytes
from lvsvc.client._connection import Connection
from lvsvc.client._link import LastingLink, Link
from lvsvc.client._options import Options, as_variants
from lvsvc.client._records import (
    BusInfo,
    ChipInfo,
    FlashLimits,
    GroupInfo,
    LayerInfo,
    LedInfo,
    SceneInfo,
    SimulatedOutput,
    TriggerInfo,
)
from lvsvc.client._reopening import Opener
from lvsvc.client._stream import Stream
from lvsvc.client._targets import ALL, Target, Targets
from lvsvc.errors import InvalidArgsError, NotSupportedError
from lvsvc.ipc import bitmaps, library, names
from lvsvc.ipc.targets import Part
from lvsvc.text import counted

# Only a chip with a flash has these properties.
_FLASH_LIMITS = ("StepMicroamp", "MaxMicroamp", "MaxDurationUs", "RestUs")


class Client:
    """A connection to the service. Its methods block, and any thread may call them.

    A `target` is the name of a group, a bus, a chip or an LED, or "all". Except for a stream, it
    may also be a glob such as "left-*", or a list. A method that changes something
    returns once the change has been written. Every failure is an `Error`.
    """

    def __init__(self, *, session: bool = False, address: str | None = None) -> None:
        """Connect to the system bus, the session bus, or the bus at a D-Bus address."""
        self._connection = Connection(address or library.default_address(session))
        self._call = self._connection.call
        self._known: dict[tuple[str, ...], Target] = {}
        self._links = WeakSet[LastingLink]()
        self._links_lock = threading.Lock()

    def close(self) -> None:
        """Disconnect. Transient layers are released, and later calls raise `UnavailableError`."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def is_running(self) -> bool:
        """Tell whether the service is running. Unlike any other call, this never starts it."""
        return self._connection.has_owner()

    def buses(self) -> list[BusInfo]:
        """Return every bus of the board, with its state and statistics."""
        fields = ("Name", "Protocol", "Device", "SpeedHz", "State", "FrameSize", "Statistics")
        return [
            BusInfo(*map(p.__getitem__, fields))
            for p in self._objects().values()
            if "Protocol" in p
        ]

    def chips(self) -> list[ChipInfo]:
        """Return every chip of the board, with its settings and state."""
        objects = self._objects()
        return [_chip(p, objects[p["Bus"]]["Name"]) for p in objects.values() if "Model" in p]

    def groups(self) -> list[GroupInfo]:
        """Return every group of the board, with its LEDs and its shape."""
        return [_group(p) for p in self._objects().values() if "Places" in p]

    def layout(
        self, target: Targets | None = None
    ) -> tuple[int, int, dict[str, tuple[int, int]]] | None:
        """Return the width, the height and each LED's x and y, if the target has a shape.

        With no target, this is the shape of the board's shaped group, if it has just one.
        """
        if target is None:
            groups = self.groups()
        else:
            found = self._resolve(target, fresh=True)
            groups = [g for g in self.groups() if (found.kind, found.name) == ("group", g.name)]
        shapes = [(group.width, group.height, group.places) for group in groups if group.width]
        return shapes[0] if len(shapes) == 1 else None

    def leds(self, target: Targets = ALL) -> list[LedInfo]:
        """Return the target's LEDs, in the order in which its frame lists them."""
        return self._resolve(target, fresh=True).leds

    def layers(self) -> list[LayerInfo]:
        """Return every layer, the topmost first."""
        leds, rows = self._call(names.ROOT, "Manager.ListLayerMaps")

        def named(bitmap: bytes) -> tuple[str, ...]:
            return tuple(compress(leds, bitmaps.unpack(bitmap)))

        return [
            LayerInfo(name, priority, writer, is_stream, named(covered), named(shown))
            for name, priority, writer, is_stream, covered, shown in rows
        ]

    def set(self, target: Targets, color: Color, **options: Unpack[Options]) -> None:
        """Give each LED of the target one colour: "orange", "#ff8000", "40%", 102, (9, 9, 0)."""
        self.set_leds({led.name: levels_for(led, color) for led in self.leds(target)}, **options)

    def set_leds(self, levels_by_name: Mapping[str, Any], **options: Unpack[Options]) -> None:
        """Set several LEDs at once, each to one level for each of its colours."""
        levels = {name: to_bytes(each) for name, each in levels_by_name.items()}
        self._call(names.ROOT, "Manager.SetLeds", "a{say}a{sv}", levels, as_variants(options))

    def set_frame(self, target: Targets, levels: Any, **options: Unpack[Options]) -> None:
        """Set every LED of the target at once.

        `levels` is any buffer of bytes, or a sequence of whole numbers. It has one level for each
        colour of each LED, in the order of `leds(target)`.
        """
        found = self._resolve(target)
        if found.kind == "led":
            self.set_leds({found.name: levels}, **options)
        elif found.kind == "leds":
            self.set_leds(_split(self._resolve(target, fresh=True), to_bytes(levels)), **options)
        else:
            self._call(
                found.path, "Output.SetFrame", "aya{sv}", to_bytes(levels), as_variants(options)
            )

    def stream(
        self, target: str = ALL, *, reconnect: bool = True, **options: Unpack[Options]
    ) -> Stream:
        """Open a stream, which is the fast way to send frames to a group, chip, bus or the board.

        After a restart of the service or the broker, the stream opens again by itself and repeats
        its last frame. With `reconnect=False` it ends instead.
        """
        found = self._resolve(target, fresh=True)
        size = sum(len(led.colors) for led in found.leds)
        opener = Opener(self._connection, found.path, size, as_variants(options))
        connected = opener.open(self._connection)
        if not reconnect:
            return Stream(Link(connected), size)
        link = LastingLink(connected, opener, size, options.get("timeout_ms", 0))
        with self._links_lock:
            self._links.add(link)
        return Stream(link, size)

    def play_clip(
        self,
        target: Targets,
        frames: Any,
        durations_us: int | Sequence[int],
        *,
        loop: bool = False,
        **options: Unpack[Options],
    ) -> None:
        """Have the service play frames by itself, also after this client has gone.

        `frames` is a sequence of frames, a buffer of whole frames, or an open regular file of them.
        There is one duration for all frames, or one for each. `release` ends a clip; one that does
        not loop also releases its LEDs at its end.
        """
        durations = [durations_us] if isinstance(durations_us, int) else list(durations_us)
        if not all(isinstance(each, int) and 0 < each < 2**32 for each in durations):
            raise InvalidArgsError(f"each duration must be a whole number from 1 to {2**32 - 1} µs")
        found, variants = self._resolve(target, fresh=True), as_variants({**options, "loop": loop})
        with descriptor_of(frames) as fd:
            if found.is_object:
                self._call(
                    found.path, "Output.PlayClip", "haua{sv}", 0, durations, variants, fds=[fd]
                )
            else:
                body = 0, [led.name for led in found.leds], durations, variants
                self._call(names.ROOT, "Manager.PlayClipOnLeds", "hasaua{sv}", *body, fds=[fd])

    def release(self, layer: str, target: Targets = ALL, *, fade_ms: int = 0) -> None:
        """Take the target's LEDs off a layer, to show what is below."""
        options = as_variants({"fade_ms": fade_ms})
        found = self._resolve(target, fresh=True)
        with self._ending_streams():
            if found.is_object:
                self._call(found.path, "Output.Release", "sa{sv}", layer, options)
            else:
                leds = [led.name for led in found.leds]
                self._call(names.ROOT, "Manager.ReleaseLeds", "sasa{sv}", layer, leds, options)

    def set_trigger(self, target: Targets, trigger: str, **settings: int | Sequence[int]) -> None:
        """Start "timer", "heartbeat" or the like on the target's LEDs, in step; "none" ends it."""
        leds = [led.name for led in self.leds(target)]
        self._call(
            names.ROOT, "Manager.SetTrigger", "assa{sv}", leds, trigger, as_variants(settings)
        )

    def triggers(self) -> dict[str, TriggerInfo]:
        """Return the trigger of each LED that has one, by the LED's name.

        LEDs with the same trigger and settings may share one record.
        """
        found: dict[str, TriggerInfo] = {}
        first_led = 0
        while True:
            groups, first_led = self._call(names.ROOT, "Manager.ListTriggerGroups", "u", first_led)
            for name, settings, leds in groups:
                values = {key: variant.value for key, variant in settings.items()}
                found |= dict.fromkeys(leds, TriggerInfo(name, values))
            if not first_led:
                return found

    def scenes(self) -> list[SceneInfo]:
        """Return the board's scenes, in the order in which it declares them."""
        return [SceneInfo(*row) for row in self._call(names.ROOT, "Manager.ListScenes")]

    def start_scene(
        self, name: str, *, loop: bool | None = None, **options: Unpack[Options]
    ) -> None:
        """Start one of the board's scenes, or start it again. Options override the scene's own.

        With `loop=False`, it ends after one pass.
        """
        given = as_variants({**options} if loop is None else {**options, "loop": loop})
        self._call(names.ROOT, "Manager.StartScene", "sa{sv}", name, given)

    def stop_scene(self, name: str, *, fade_ms: int | None = None) -> None:
        """Stop a scene if it is running, by default with its own fade."""
        options = as_variants({} if fade_ms is None else {"fade_ms": fade_ms})
        self._call(names.ROOT, "Manager.StopScene", "sa{sv}", name, options)

    def get_brightness(self) -> int:
        """Return the master brightness, from 0 to 255."""
        return int(self._call(names.ROOT, f"{names.PROPERTIES}.Get", "ss", "", "Brightness").value)

    def set_brightness(self, level: int, *, fade_ms: int = 0) -> None:
        """Dim the whole board; 255 is full."""
        options = as_variants({"fade_ms": fade_ms})
        self._call(names.ROOT, "Manager.SetBrightness", "ya{sv}", to_bytes([level])[0], options)

    def get_frame(self, target: Targets = ALL) -> bytes:
        """Return the target's levels, in the form that `set_frame` takes."""
        found = self._resolve(target)
        if found.kind == "led":
            return self.get_leds(f"chip/{found.leds[0].chip}")[found.name]
        if found.kind == "leds":
            return b"".join(self.get_leds(target).values())
        return bytes(self._call(found.path, "Output.GetFrame"))

    def get_leds(self, target: Targets = ALL) -> dict[str, bytes]:
        """Return the levels of each LED of the target, by the LED's name."""
        found = self._resolve(target, fresh=True)
        if found.kind == "led":
            return {found.name: self.get_frame(target)}
        if found.kind == "leds":
            levels = self.get_leds()
            return {led.name: levels[led.name] for led in found.leds if led.name in levels}
        frame = iter(self.get_frame(target))
        return {led.name: bytes(next(frame, 0) for _ in led.colors) for led in found.leds}

    def set_currents(self, chip: str, microamps: Sequence[int]) -> None:
        """Set the currents that flow at level 255, to the highest steps not above those given.

        An RGB chip takes one current, or red, green and blue. A chip with a flash takes the
        backlight's and the torch's. `ChipInfo.currents_microamp` has the same order.
        """
        self._call(self._chip_path(chip), "Chip.SetCurrents", "au", list(microamps))

    def set_pwm_period(self, chip: str, period_us: int) -> None:
        """Set a chip's PWM period. A chip whose period is fixed raises `NotSupportedError`."""
        self._call(self._chip_path(chip), "Chip.SetPwmPeriod", "u", period_us)

    def reset(self, target: Targets = ALL) -> None:
        """Pulse the reset lines of the target's chips, and restore what they showed."""
        found = self._resolve(target, fresh=True)
        if found.kind in ("group", "leds"):
            for chip in dict.fromkeys(led.chip for led in found.leds):
                self._call(names.chip_path(chip), "Chip.Reset")
            return
        interface = "Manager" if found.kind == ALL else found.kind.title()
        self._call(found.path, f"{interface}.Reset")

    def reload(self) -> None:
        """Have the service read its board again. A bad board changes nothing."""
        self._known.clear()
        with self._ending_streams():
            self._call(names.ROOT, "Manager.Reload")

    def strobe(self, chip: str, microamps_per_led: int, duration_us: int) -> None:
        """Fire a chip's flash, and return once it is lit.

        This raises `BusyError` while an earlier strobe is lit or the flash is resting.
        """
        self._call(self._flash_path(chip), "Flash.Strobe", "uu", microamps_per_led, duration_us)

    def stop_strobe(self, chip: str) -> None:
        """End a strobe early. The torch returns to its level."""
        self._call(self._flash_path(chip), "Flash.Stop")

    def simulated_outputs(self) -> dict[str, list[SimulatedOutput]]:
        """Return what each chip's pins do, by chip. The service must run with --simulate."""
        chips = self._call(names.ROOT, "Simulator.GetOutputs")
        return {name: list(map(SimulatedOutput, *columns)) for name, columns in chips.items()}

    @contextmanager
    def _ending_streams(self) -> Iterator[None]:
        """Around a call that can end streams. Those that it ends need not suspect a restart."""
        with self._links_lock:
            links = [link for link in self._links if link.is_connected]
        yield
        for link in links:
            if not link.is_connected:
                link.end("the service has ended it")

    def _objects(self) -> dict[str, dict[str, Any]]:
        objects = self._call(names.ROOT, f"{names.OBJECT_MANAGER}.GetManagedObjects")
        return {
            path: {k: v.value for values in interfaces.values() for k, v in values.items()}
            for path, interfaces in objects.items()
        }

    def _resolve(self, target: Targets, fresh: bool = False) -> Target:
        """Look a target up. The answer is cached, so that sending a frame takes only one call."""
        texts = (target,) if isinstance(target, str) else tuple(target)
        if fresh or texts not in self._known:
            rows = self._call(names.ROOT, "Manager.ListLeds")
            leds = [LedInfo(name, bus, chip, tuple(c), tuple(o)) for name, bus, chip, c, o in rows]
            groups = [] if texts == (ALL,) else self._call(names.ROOT, "Manager.ListGroups")
            try:
                self._known[texts] = _targets.resolve(texts, leds, groups)
            except InvalidArgsError:
                # A bus or chip without LEDs does not appear in the list of LEDs.
                objects = (p for p in self._objects().values() if "Places" not in p)
                others = [Part("chip" if "Model" in p else "bus", p["Name"]) for p in objects]
                self._known[texts] = _targets.resolve(texts, leds, groups, others)
        return self._known[texts]

    def _chip_path(self, chip: str) -> str:
        return self._resolve("chip/" + chip.removeprefix("chip/")).path

    def _flash_path(self, chip: str) -> str:
        found = self._resolve("chip/" + chip.removeprefix("chip/"))
        values = self._call(found.path, f"{names.PROPERTIES}.GetAll", "s", "")
        if _FLASH_LIMITS[0] not in values:
            model = values["Model"].value
            raise NotSupportedError(f"{found.name} is an {model}, which has no flash")
        return found.path


def _split(target: Target, frame: bytes) -> dict[str, bytes]:
    size = sum(len(led.colors) for led in target.leds)
    if len(frame) != size:
        raise InvalidArgsError(f"{target.name} takes {counted(size, 'level')}, not {len(frame)}")
    levels = iter(frame)
    return {led.name: bytes(islice(levels, len(led.colors))) for led in target.leds}


def _group(values: dict[str, Any]) -> GroupInfo:
    return GroupInfo(
        name=values["Name"],
        leds=tuple(values["Leds"]),
        width=values["Width"],
        height=values["Height"],
        places={name: (x, y) for name, (x, y) in values["Places"].items()},
        frame_size=values["FrameSize"],
    )


def _chip(values: dict[str, Any], bus: str) -> ChipInfo:
    has_flash = _FLASH_LIMITS[0] in values
    return ChipInfo(
        name=values["Name"],
        model=values["Model"],
        bus=bus,
        address=values["Address"],
        state=values["State"],
        last_error=values["LastError"],
        currents_microamp=tuple(values["CurrentsMicroamp"]),
        pwm_period_us=values["PwmPeriodUs"],
        limited=values["Limited"],
        frame_size=values["FrameSize"],
        flash=FlashLimits(*(values[name] for name in _FLASH_LIMITS)) if has_flash else None,
    )
