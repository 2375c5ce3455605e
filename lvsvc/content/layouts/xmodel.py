"""Reads a custom model that xLights exported as an .xmodel file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lvsvc.content.layouts.plan import MAX_CELLS, MAX_ROWS, Place, Plan
from lvsvc.text import quoted

_MAX_DEPTH = 32
_WHOLE = re.compile(r" *[0-9]{1,9} *")


class _Model(NamedTuple):
    line: int
    attributes: dict[str, str]


class _Cell(NamedTuple):
    node: int
    row: int
    column: int
    layer: int = 0


def read(text: str, plan: Plan) -> None:
    model = _find_model(text, plan)
    compressed = model.attributes.get("CustomModelCompressed", "").strip()
    places, layers = dict[str, list[Place]](), set[int]()
    for count, cell in enumerate((_listed if compressed else _drawn)(model, plan), 1):
        plan.limit(count, MAX_ROWS, "cells with a node")
        if cell.node:
            name = plan.numbered(model.line, cell.node, first=1)
            places.setdefault(name, []).append((cell.column, cell.row))
            layers.add(cell.layer)
    if not places:
        raise plan.error(model.line, "the model has no nodes; number its cells in xLights")
    if len(layers) > 1:
        plan.note(model.line, f"the model's {len(layers)} layers all show the same picture")
    plan.put_spread(model.line, places)


def _find_model(text: str, plan: Plan) -> _Model:
    try:
        from xml.parsers import expat
    except ImportError:
        raise plan.error(None, "an xLights model needs Python's xml module") from None

    # The parser's events are enough, so no tree is built, however many elements there are.
    parser, inside = expat.ParserCreate(), list[str]()
    models, others = list[_Model](), list[str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        plan.limit(len(inside) + 1, _MAX_DEPTH, "levels of elements")
        if not inside or inside[-1] == "models":
            if tag == "custommodel" or attributes.get("DisplayAs") == "Custom":
                models.append(_Model(parser.CurrentLineNumber, attributes))
            elif tag != "models" and not others:
                others.append(attributes.get("DisplayAs", tag))
        if len(models) > 1:
            names = " and ".join(quoted(model.attributes.get("name", "")) for model in models)
            raise plan.error(models[1].line, f"{names} are both custom models; export just one")
        inside.append(tag)

    def refuse_doctype(*_: object) -> None:
        # Entities can be declared only here, and they could expand without bound.
        raise plan.error(parser.CurrentLineNumber, "an xLights model has no DOCTYPE; remove it")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: inside.pop()
    parser.StartDoctypeDeclHandler = refuse_doctype
    # XML allows nothing before its declaration, but a blank line there does no harm.
    text = re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", text)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise plan.error(error.lineno, f"bad XML: {expat.ErrorString(error.code)}") from None
    if not models:
        found = f"{quoted(others[0])} is no custom model" if others else "it has no custom model"
        remedy = "in xLights, export it as a custom model"
        raise plan.error(None, f"{found}, so it has no grid; {remedy}")
    return models[0]


def _drawn(model: _Model, plan: Plan) -> Iterator[_Cell]:
    """The grid gives the size, because the declared size is often out of date."""
    drawing = model.attributes.get("CustomModel", "")
    plan.limit(sum(map(drawing.count, ",;|")), MAX_CELLS, "cells")
    width = height = 1
    for layer, rows in enumerate(drawing.split("|")):
        for row, cells in enumerate(rows.split(";")):
            width, height = max(width, cells.count(",") + 1), max(height, row + 1)
            for column, cell in enumerate(cells.split(",")):
                if _WHOLE.fullmatch(cell):
                    yield _Cell(int(cell), row, column, layer)
                elif cell.strip():
                    where = f"row {row + 1}, column {column + 1}"
                    raise plan.error(model.line, f"{quoted(cell)} in {where} is no node number")
    plan.own_size = width, height


def _listed(model: _Model, plan: Plan) -> Iterator[_Cell]:
    def declared(key: str, former_key: str) -> int:
        value = model.attributes.get(key) or model.attributes.get(former_key, "")
        return int(value) if _WHOLE.fullmatch(value) else 1

    plan.own_size = declared("CustomWidth", "parm1"), declared("CustomHeight", "parm2")
    for entry in re.finditer(r"[^;\s][^;]*", model.attributes["CustomModelCompressed"]):
        parts = entry[0].split(",", 4)
        if len(parts) not in (3, 4) or not all(map(_WHOLE.fullmatch, parts)):
            raise plan.error(model.line, f"{quoted(entry[0])} is not node,row,column")
        yield _Cell(*map(int, parts))
