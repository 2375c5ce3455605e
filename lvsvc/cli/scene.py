"""`lvsvc scene`: lists the board's scenes, or starts or stops one."""

from argparse import Namespace
from dataclasses import asdict

from lvsvc.cli.connecting import connect
from lvsvc.cli.options import layer_options
from lvsvc.client import InvalidArgsError
from lvsvc.terminal.tables import print_json, print_table


def run(arguments: Namespace) -> None:
    options = layer_options(arguments)
    if arguments.loop is not None:
        options["loop"] = arguments.loop
    if arguments.scene is None and (arguments.stop or options):
        raise InvalidArgsError("name a scene; `lvsvc scene` lists them")
    if arguments.stop and options.keys() - {"fade_ms"}:
        raise InvalidArgsError("of the options, only --fade-ms goes with --stop")
    with connect(arguments) as client:
        if arguments.stop:
            client.stop_scene(arguments.scene, **options)
        elif arguments.scene is not None:
            client.start_scene(arguments.scene, **options)
        elif arguments.json:
            print_json([asdict(scene) for scene in client.scenes()])
        elif scenes := client.scenes():
            rows = ((s.name, s.kind, s.state + (s.error and f": {s.error}")) for s in scenes)
            print_table(("SCENE", "KIND", "STATE"), rows)
        else:
            print("The board has no scenes.")
