"""`lvsvc play`: checks the flags, runs the player, and prints its progress."""

import sys
from argparse import Namespace

from lvsvc.apps import player
from lvsvc.cli.options import chosen_layout, layer_options
from lvsvc.client import Client, InvalidArgsError
from lvsvc.content.layout import grid


def run(arguments: Namespace) -> None:
    file = None if str(arguments.file) == "-" else arguments.file
    given = vars(arguments) | {"file": file, "options": layer_options(arguments)}
    settings = player.Settings._make(given[name] for name in player.Settings._fields)
    with Client(session=arguments.session) as client:
        leds = client.leds(arguments.target)
        layout = chosen_layout(arguments, leds)
        if layout is None and file is None:
            raise InvalidArgsError(
                "raw frames do not tell their size; give --width, --height or --layout"
            )
        layout = layout or grid(leds, max(1, len(leds)), 1, serpentine=False, columns=False)
        player.play(client, settings, layout, _print_progress)


def _print_progress(progress: player.Progress) -> None:
    if sys.stderr.isatty():
        counts = f"{progress.shown} frames shown, {progress.dropped} dropped"
        end = "\n" if progress.is_final else ""
        print(f"\r{progress.elapsed_s:.1f} s, {counts}", end=end, file=sys.stderr)
