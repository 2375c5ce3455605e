"""Pieces of the test kernel's device trees. Every pin is a line of one simulated gpiochip."""

from support.trees import CELLS


def tree(*nodes, aliases=""):
    names = ", ".join(f'"PIN{line}"' for line in range(32))
    return f"""/dts-v1/;
    / {{
        compatible = "lvsvc,qemu"; #address-cells = <2>; #size-cells = <2>;
        aliases {{ {aliases} }};
        gpio-sim {{
            compatible = "gpio-simulator";
            pins: bank0 {{
                gpio-controller; #gpio-cells = <2>; ngpios = <32>;
                gpio-sim,label = "pins"; gpio-line-names = {names};
            }};
            bank1 {{
                gpio-controller; #gpio-cells = <2>; ngpios = <8>; gpio-sim,label = "spare";
            }};
        }};
        {"".join(nodes)}
    }};"""


def spi(name, pins, child):
    select = f"cs-gpios = <&pins {pins.sden} 0>;" if pins.sden is not None else ""
    return f"""{name}: {name} {{
        compatible = "spi-gpio"; {CELLS} num-chipselects = <{int(bool(select))}>; {select}
        sck-gpios = <&pins {pins.sclk} 0>; mosi-gpios = <&pins {pins.sdata} 0>; {child} }};"""


def i2c(name, sda, children, acknowledges=True):
    """A released line of gpio-sim reads 0, which acknowledges. A driven one reads back 1."""
    flags, drive = (6, "i2c-gpio,scl-output-only;")
    if not acknowledges:
        flags, drive = 0, "i2c-gpio,sda-open-drain; i2c-gpio,scl-open-drain;"
    return f"""{name}: {name} {{
        compatible = "i2c-gpio"; {CELLS} {drive} i2c-gpio,delay-us = <1>;
        sda-gpios = <&pins {sda} {flags}>; scl-gpios = <&pins {sda + 1} {flags}>; {children} }};"""


def bit_banged(name, pins, body, sclk_flags=0):
    protocol, sden = (
        ("2wire", "") if pins.sden is None else ("3wire", f"sden-gpios = <&pins {pins.sden} 0>;")
    )
    return f"""{name} {{
        compatible = "onnn,lv-{protocol}-gpio"; {CELLS} onnn,refresh-ms = <0>; {sden}
        sclk-gpios = <&pins {pins.sclk} {sclk_flags}>;
        sdata-gpios = <&pins {pins.sdata} 0>; {body} }};"""
