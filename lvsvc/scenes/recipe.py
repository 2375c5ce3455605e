"""All that decides a scene's frames. A scene is made again only when its recipe changes."""

from typing import NamedTuple

from lvsvc.board.model import Board, Look
from lvsvc.board.problems import BoardError
from lvsvc.board.stage import Stage, Stages


class Recipe(NamedTuple):
    look: Look
    stage: Stage
    key: str  # the same for the same frames, also in another process

    @property
    def needs_clip(self) -> bool:
        return self.look.kind in ("effect", "text", "file")

    @property
    def led_names(self) -> list[str]:
        return [led.name for led in self.stage.leds]

    @property
    def frame_size(self) -> int:
        return sum(len(led.colors) for led in self.stage.leds)


def recipes_of(board: Board) -> dict[str, Recipe | str]:
    """For each scene but a playlist, its recipe or why it has none. This looks at their files."""
    from hashlib import blake2s

    stages, recipes = Stages(board), dict[str, Recipe | str]()
    for scene in (scene for scene in board.scenes if not scene.playlist):
        try:
            stage = stages.of(scene)
        except BoardError as error:
            recipes[scene.name] = f"{error.problems[0].message}; {error.problems[0].remedy}"
            continue
        leds = [(led.name, led.colors) for led in stage.leds]
        key = blake2s(ascii((scene.look, leds, stage[1:])).encode()).hexdigest()
        recipes[scene.name] = Recipe(scene.look, stage, key)
    return recipes
