"""`lvsvc play`: checks the flags, runs the player, and prints its progress."""

import sys
from argparse import Namespace

from lvsvc.apps import player
from lvsvc.cli.connecting import connect
from lvsvc.cli.hiding import note_hiding_layers
from lvsvc.cli.options import chosen_surface, layer_options
from lvsvc.client import InvalidArgsError


def run(arguments: Namespace) -> None:
    file = None if str(arguments.file) == "-" else arguments.file
    if arguments.detach and arguments.keep:
        raise InvalidArgsError(
            "--keep needs the player to stay, so it does not go with --detach; "
            "a still or a --loop stays until its layer is released"
        )
    if file is None and (arguments.fit != "stretch" or arguments.start_channel != 1):
        raise InvalidArgsError(
            "raw frames have the layout's size, so they take neither --fit nor --start-channel"
        )
    with connect(arguments) as client:
        target, leds, layout = chosen_surface(arguments, client)
        given = {"file": file, "target": target, "options": layer_options(arguments)}
        given = vars(arguments) | given
        settings = player.Settings._make(given[name] for name in player.Settings._fields)
        if arguments.detach:
            player.detach(client, settings, leds, layout)
            note_hiding_layers(client, target, arguments.layer)
        else:
            player.play(client, settings, leds, layout, _print_progress)


def _print_progress(progress: player.Progress) -> None:
    if sys.stderr.isatty():
        counts = f"{progress.shown} frames shown, {progress.dropped} dropped"
        end = "\n" if progress.is_final else ""
        print(f"\r{progress.elapsed_s:.1f} s, {counts}", end=end, file=sys.stderr)
