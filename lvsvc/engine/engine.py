"""What front ends can do to the running board. They call it on the event loop.

A method that changes something checks its arguments and takes effect before it returns. The
future that it returns ends when the change has been written.
"""

import asyncio
import socket
import time
import weakref
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any

from lvsvc.board import triggers
from lvsvc.board.model import Board
from lvsvc.bus.reset import reset
from lvsvc.chips.flash import StrobePreset
from lvsvc.core.clip import Clip, Playback
from lvsvc.engine.futures import Done, all_done
from lvsvc.engine.inventory import RunningBus, RunningChip, RunningGroup, RunningLed
from lvsvc.engine.runner import Runner
from lvsvc.errors import InvalidArgsError
from lvsvc.ipc.targets import Directory
from lvsvc.mixer.class_led import ClassLed
from lvsvc.mixer.layers import Layer, Options
from lvsvc.mixer.spans import Target, whole
from lvsvc.text import counted, milliamps, quoted, suggest

__all__ = ["Clip", "Engine"]

_PLAIN = Options()


def _class_led(led: RunningLed) -> ClassLed:
    return ClassLed(led.span.mixer, led.position)


class Engine:
    def __init__(self, runner: Runner) -> None:
        self.events = runner.events
        self.surroundings = runner.surroundings
        self._runner = runner
        self._layers = runner.layers
        self._streams = runner.streams
        self._flush = runner.flush

    @property
    def board(self) -> Board:
        return self._runner.inventory.board

    @property
    def buses(self) -> Mapping[str, RunningBus]:
        return self._runner.inventory.buses

    @property
    def chips(self) -> Mapping[str, RunningChip]:
        return self._runner.inventory.chips

    @property
    def leds(self) -> Mapping[str, RunningLed]:
        return self._runner.inventory.leds

    @property
    def groups(self) -> Mapping[str, RunningGroup]:
        return self._runner.inventory.groups

    @property
    def target(self) -> Target:
        return self._runner.inventory.target

    @property
    def directory(self) -> Directory:
        return self._runner.inventory.directory

    def layers(self) -> list[Layer]:
        """From the top."""
        return self._layers.from_the_top()

    def led(self, name: str) -> RunningLed:
        if name not in self.leds:
            advice = suggest(name, self.leds, "ListLeds or `lvsvc list` names them")
            raise InvalidArgsError(f"there is no LED {quoted(name)}; {advice}")
        return self.leds[name]

    def target_of(self, led_names: Sequence[str]) -> Target:
        return self._runner.inventory.target_of(self.led(name).config.name for name in led_names)

    def get_frame(self, target: Target) -> bytes:
        return b"".join(span.mixer.mix(span.leds) for span in target.spans)

    def get_light(self, target: Target) -> Sequence[int]:
        """Each channel's mean current as last written, where 65535 is its full scale."""
        return self._runner.inventory.light_of(target)

    def set_frame(self, target: Target, levels: bytes, options: Options = _PLAIN) -> Done:
        if len(levels) != target.size:
            expected = counted(target.size, "level")
            raise InvalidArgsError(f"{target.name} takes {expected}, not {len(levels)}")
        return self._flush(self._layers.write(target.split(levels), options))

    def set_leds(self, levels_by_name: Mapping[str, bytes], options: Options = _PLAIN) -> Done:
        pieces = []
        for name, levels in levels_by_name.items():
            led = self.led(name)
            if len(levels) != led.span.size:
                expected = f"{counted(led.span.size, 'level')} ({', '.join(led.config.colors)})"
                raise InvalidArgsError(f"{name} takes {expected}, not {len(levels)}")
            pieces.append((led.span, levels))
        return self._flush(self._layers.write(pieces, options))

    def set_trigger(self, names: Sequence[str], trigger: str, settings: Mapping[str, Any]) -> Done:
        """The LEDs run in step. One that has this trigger already keeps its other settings."""
        leds, fresh, settings = [*map(self.led, names)], triggers.named(trigger), dict(settings)
        shot = settings.pop("shot", False) if trigger == "oneshot" else False
        if not isinstance(shot, bool):
            raise InvalidArgsError(f"shot must be a boolean, not {quoted(shot)}")
        changed = cache(lambda base: base.changed(settings))
        changed(fresh)  # raises before any LED has changed
        now_ns = time.monotonic_ns()
        for led in leds:
            old = led.trigger
            _class_led(led).set_trigger(
                changed(old if old.name == trigger else fresh), now_ns, shot
            )
        return self._flush(led.span for led in leds)

    def restart_trigger(self, led: RunningLed, trigger: triggers.Trigger) -> Done:
        _class_led(led).restart_trigger(trigger, time.monotonic_ns())
        return self._flush([led.span])

    def set_led_brightness(self, led: RunningLed, brightness: int) -> Done:
        _class_led(led).set_brightness(brightness)
        return self._flush([led.span])

    def set_led_intensities(self, led: RunningLed, intensities: Sequence[int]) -> Done:
        _class_led(led).set_intensities(intensities)
        return self._flush([led.span])

    async def load_clip(self, fd: int, frame_size: int, durations_us: Sequence[int]) -> Clip:
        """Copy the frames in a file. The copy is freed once nothing refers to it or plays it."""
        return await self._runner.clips.load(fd, frame_size, durations_us)

    def clip_named(self, name: str) -> Clip | None:
        """One that is in use, by its name in the runtime directory."""
        return self._runner.clips.named(name)

    def play_clip(
        self,
        target: Target,
        clip: Clip,
        options: Options = _PLAIN,
        loop: bool = True,
        start_ns: int | None = None,
    ) -> Done:
        """`start_ns` is on the monotonic clock, and may lie in the past."""
        if clip.shape.frame_size != target.size:
            expected = counted(target.size, "level")
            raise InvalidArgsError(f"{target.name} takes {expected}, not {clip.shape.frame_size}")
        now_ns = time.monotonic_ns()
        playback = Playback(clip, now_ns if start_ns is None else start_ns, loop)
        changed = self._layers.play(target.spans, playback, options)
        ends_s = [options.timeout_ms / 1e3] if options.timeout_ms else []
        ends_s += [] if loop else [(playback.start_ns + clip.duration_ns - now_ns) / 1e9]
        if ends_s:
            # The core ends it. This only gives its memory back, unless that has happened by then.
            event_loop = asyncio.get_running_loop()
            timer = event_loop.call_later(min(ends_s) + 0.1, self._runner.drop_ended_clips)
            weakref.finalize(playback, timer.cancel)
        return self._flush(changed)

    def open_stream(self, target: Target, options: Options) -> socket.socket:
        """Returns the sender's end."""
        return self._streams.open(target, options)

    def release(self, target: Target, layer: str, fade_ms: int = 0) -> Done:
        """A layer that is not there is no error, since it may just have timed out."""
        if self._streams.overlaps(layer, target):
            return self._flush(self._streams.close(layer, fade_ms))
        uncovered = self._layers.release(layer, target.spans, fade_ms)
        self._streams.drop_released_hold(layer)
        released = self._flush(uncovered)
        self.events.on_release(layer, target)
        return released

    def uncover(self, led_names: Sequence[str], layer: str, fade_ms: int) -> Done:
        """Take back one's own writes. Unlike release(), this ends no stream and no scene."""
        spans = self.target_of(led_names).spans
        is_streamed = self._streams.overlaps(layer, self.target)
        return self._flush([] if is_streamed else self._layers.release(layer, spans, fade_ms))

    def check_layer(self, layer: str, priority: int | None) -> None:
        """Raises what a write to this layer would, if it is not to be had."""
        self._layers.require_writable(layer, priority)

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """No bus shows a part of the changes in this block, which must not wait for anything."""
        with ExitStack() as stack:
            for mixer in self._layers.mixers:
                stack.enter_context(mixer.locked())
            yield

    def release_owned(self, owner: int) -> None:
        self.events.on_owner_gone(owner)
        self._streams.close_owned(owner)
        self._layers.release_owned(owner)
        self._flush(map(whole, self._layers.mixers))

    @property
    def brightness(self) -> int:
        return self._runner.master.master

    def set_brightness(self, level: int, fade_ms: int = 0) -> Done:
        self._runner.set_master(level, fade_ms)
        self.events.on_brightness_change()
        return self._flush(self.target.spans)

    def set_currents(self, chip: RunningChip, microamps: Sequence[int]) -> Done:
        action = partial(chip.driver.set_currents, chip.driver.current_codes(microamps))
        return self._announce(chip, chip.bus.controller.submit(action, chip.span.chips))

    def set_pwm_period(self, chip: RunningChip, period_us: int) -> Done:
        action = partial(chip.driver.set_pwm_code, chip.driver.pwm_code(period_us))
        return self._announce(chip, chip.bus.controller.submit(action, chip.span.chips))

    def preset_strobe(self, chip: RunningChip, preset: StrobePreset) -> Done:
        """Keep the values for the next strobe that comes through an LED node."""
        chip.flash.preset = preset
        return all_done([chip.bus.controller.submit()])

    def strobe(self, chip: RunningChip, microamps: int, duration_us: int) -> Done:
        code = chip.driver.strobe_code(microamps, duration_us)
        load_ua, budget_ua = chip.flash.load_ua(code), chip.bus.config.budget_ua
        if budget_ua and load_ua > budget_ua:
            raise InvalidArgsError(
                f"{chip.driver.name}: this strobe draws {milliamps(load_ua)}, "
                f"and its bus's budget is {milliamps(budget_ua)}"
            )
        return self._announce(
            chip, chip.bus.controller.start_strobe(chip.driver, code, duration_us)
        )

    def stop_strobe(self, chip: RunningChip) -> Done:
        chip.driver.require_flash()
        return self._announce(chip, chip.bus.controller.stop_strobe(chip.span.chips))

    def reset(self, chips: Sequence[RunningChip]) -> Done:
        buses = {bus.controller: bus.contents.drivers for bus in self.buses.values()}
        return all_done(
            reset(dict.fromkeys(c.driver for c in chips), buses, self._runner.sequencer)
        )

    def _announce(self, chip: RunningChip, written: Future[None]) -> Done:
        self.events.on_write()
        done = all_done([written])
        done.add_done_callback(lambda _: self.events.on_bus_change(chip.bus.config.name))
        return done
