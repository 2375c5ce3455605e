"""Device trees for tests."""

import shutil
import subprocess

import libfdt

from lvsvc.board.load import BoardSource
from lvsvc.chips import families

CELLS = "#address-cells = <1>; #size-cells = <0>;"


def compile_tree(source):
    command = ["dtc", "-q", "-@", "-O", "dtb"]
    return subprocess.run(command, input=source.encode(), stdout=subprocess.PIPE, check=True).stdout


def unpack(blob, folder):
    """Lay a tree out as the kernel does."""
    tree = libfdt.Fdt(blob)

    def write(node, path):
        path.mkdir()
        offset = tree.first_property_offset(node, libfdt.QUIET_NOTFOUND)
        while offset >= 0:
            found = tree.get_property_by_offset(offset)
            (path / found.name).write_bytes(found)
            offset = tree.next_property_offset(offset, libfdt.QUIET_NOTFOUND)
        child = tree.first_subnode(node, libfdt.QUIET_NOTFOUND)
        while child >= 0:
            write(child, path / tree.get_name(child))
            child = tree.next_subnode(child, libfdt.QUIET_NOTFOUND)

    shutil.rmtree(folder, ignore_errors=True)
    write(0, folder)
    return folder


def pi_like(extra=""):
    """The nodes of a Raspberry Pi that the overlays refer to."""
    return f"""/dts-v1/;
    / {{
        compatible = "brcm,bcm2835"; model = "test"; #address-cells = <1>; #size-cells = <1>;
        soc {{
            #address-cells = <1>; #size-cells = <1>; ranges;
            gpio: gpio@7e200000 {{ reg = <0x7e200000 1>; gpio-controller; #gpio-cells = <2>; }};
            spi0: spi@7e204000 {{
                reg = <0x7e204000 1>; {CELLS}
                spidev0: spidev@0 {{ reg = <0>; }}; spidev1: spidev@1 {{ reg = <1>; }};
            }};
            i2c1: i2c@7e804000 {{ reg = <0x7e804000 1>; clock-frequency = <400000>; {CELLS} }};
        }};
    }};
    {extra}"""


def chip(address=0, body="", model="lv52511", label=None):
    ohms = "onnn,iref-ohms = <27000>;"
    if model == "ncp5608":
        ohms = "onnn,backlight-iref-ohms = <6000>; onnn,flash-iref-ohms = <6000>;"
    label = f'label = "{label}";' if label else ""
    return f"""led-controller@{address:x} {{
        compatible = "onnn,{model}"; reg = <{address}>; {label} {CELLS} {ohms} {body} }};"""


def spi_bus(body, protocol="2wire"):
    return f'led-bus@0 {{ compatible = "onnn,lv-{protocol}"; reg = <0>; {CELLS} {body} }};'


def source_of(tmp_path, extra, board=""):
    (tmp_path / "board.toml").write_text(board)
    tree = unpack(compile_tree(pi_like(extra)), tmp_path / "tree")
    return BoardSource(families(), tmp_path / "board.toml", tree)
