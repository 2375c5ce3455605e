"""The binding and the overlays. Validation needs the kernel's own LED and SPI schemas."""

import shutil
import subprocess

import pytest

from lvsvc.board.load import load_board
from lvsvc.board.tree import properties
from lvsvc.board.tree.buses import chip_properties
from lvsvc.chips import families
from support.trees import chip, compile_tree, pi_like, spi_bus, unpack

OVERLAYS = ["2wire-spi", "3wire-spi", "2wire-gpio", "3wire-gpio", "i2c"]


def run(*command):
    """dt-validate exits with 0 whatever it finds, so only its output counts."""
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == 0, result.stdout
    return result.stdout


def applied(project, folder, name):
    (folder / "base.dtb").write_bytes(compile_tree(pi_like()))
    source = project / f"dts/overlays/lvsvc-{name}.dts"
    assert run("dtc", "-@", "-O", "dtb", "-o", folder / "overlay.dtbo", source) == ""
    run("fdtoverlay", "-i", folder / "base.dtb", "-o", folder / "all.dtb", folder / "overlay.dtbo")
    return folder / "all.dtb"


@pytest.fixture(scope="module")
def validate(project, kernel_image, tmp_path_factory):
    schema = tmp_path_factory.mktemp("schema") / "schema.json"
    run("dt-mk-schema", "-j", "-o", schema, project / "dts/bindings", kernel_image / "bindings")
    return lambda blob: run("dt-validate", "-s", schema, "-l", "onnn", blob)


@pytest.mark.parametrize("name", OVERLAYS)
def test_each_overlay_gives_a_board(project, tmp_path, name):
    tree = unpack(applied(project, tmp_path, name).read_bytes(), tmp_path / "tree")
    (tmp_path / "empty.toml").touch()
    [bus] = load_board(families(), tmp_path / "empty.toml", tree).buses
    assert bus.wiring.protocol.replace("-", "") == name.partition("-")[0]
    assert bool(bus.wiring.lines) == name.endswith("gpio")
    assert str(bus.chips[-1].reset.line) == "/soc/gpio@7e200000:17"


def test_every_property_is_in_the_binding_and_the_manual(project):
    binding = "".join(path.read_text() for path in project.glob("dts/bindings/leds/*.yaml"))
    manual = (project / "docs/device-tree.md").read_text()
    for name in {
        **properties.GPIO_BUS,
        **properties.SPI_BUS,
        **chip_properties(families()),
        **properties.LED,
    }:
        assert f"`{name}`" in manual
        assert f" {name}:" in binding or not name.startswith("onnn,")


@pytest.mark.kernel
def test_the_binding_is_a_valid_schema(project, kernel_image, tmp_path):
    for folder in project / "dts/bindings", kernel_image / "bindings":
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    assert run("dt-doc-validate", "-u", tmp_path, *tmp_path.glob("leds/onnn,*")) == ""


@pytest.mark.kernel
@pytest.mark.parametrize("name", OVERLAYS)
def test_each_overlay_is_valid(project, validate, tmp_path, name):
    assert validate(applied(project, tmp_path, name)) == ""


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("node", "words"),
    [
        (spi_bus(chip(), "3wire"), "'spi-cs-high' is a required property"),
        (spi_bus(chip(body="onnn,colour = <1>;")), "onnn,colour"),
        (spi_bus(chip(40, model="lv5239")), "maximum of 31"),
        (spi_bus(chip().replace("27000", "9000")), "onnn,iref-ohms"),
        (spi_bus(chip(body='led@0 { reg = <0>; default-state = "dim"; };')), "'dim' is not one of"),
    ],
    ids=range(5),
)
def test_a_bad_tree_is_not(validate, tmp_path, node, words):
    (tmp_path / "bad.dtb").write_bytes(compile_tree(pi_like(f"&spi0 {{ {node} }};")))
    assert words in validate(tmp_path / "bad.dtb")
