"""A bus's load against its budget."""

import pytest

from support.boards import bus, lv


def test_the_load_is_what_the_simulated_outputs_draw(serve):
    free = bus("free", device="/dev/spidev1.0") + lv("other", bus="free")
    sign = serve(bus(budget_ma=300) + lv(count=2, current_ma=20) + free)
    for color in "off", "#200000", "white":
        sign.client.set("all", color)
        outputs = sign.client.simulated_outputs()
        drawn_ua = sum(it.duty * it.microamps / 256 for it in outputs["tile0"] + outputs["tile1"])
        loads = [(it.name, it.budget_microamp, it.load_microamp) for it in sign.client.buses()]
        assert loads == [("free", 0, 0), ("sign", 300_000, pytest.approx(drawn_ua, rel=0.001))]
    assert 290_000 < sign.get("/buses/sign", "Bus.LoadMicroamp") <= 300_000
