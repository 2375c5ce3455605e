import difflib

import pytest

from lvsvc.text import suggest
from support.boards import full_buses, led, load, problems

LEDS = [
    f"B{b}t{c}:rgb:indicator-{n}" for b in range(10) for c in range(56) for n in range(1, 9)
] + ["amber:fault"]


@pytest.fixture
def comparisons(monkeypatch):
    compared, set_seq1 = [], difflib.SequenceMatcher.set_seq1

    def count(matcher, word):
        compared.append(word)
        set_seq1(matcher, word)

    monkeypatch.setattr(difflib.SequenceMatcher, "set_seq1", count)
    return compared


@pytest.mark.parametrize(
    ("word", "meant"),
    [
        ("b7t41:rgb:indcator-6", "B7t41:rgb:indicator-6"),
        ("b7t41:rgb:indicator6", "B7t41:rgb:indicator-6"),
        ("b7t41:rgb:indicator-6", "B7t41:rgb:indicator-6"),
        ("7t41:rgb:indicator-6", "B7t41:rgb:indicator-6"),
        ("B7tt41:rgb:indicator-6", "B7t41:rgb:indicator-6"),
        ("maber:fault", "amber:fault"),
        ("amber:faults", "amber:fault"),
        ("amber", "amber:fault"),
        ("nothing like it", None),
        ("\n", None),
        ("", None),
    ],
)
def test_among_thousands_of_names_few_are_compared(comparisons, word, meant):
    assert suggest(word, LEDS, "no") == (f'did you mean "{meant}"?' if meant else "no")
    assert len(comparisons) < 10


def test_every_wrong_name_is_reported_and_only_the_first_cost_a_search(comparisons):
    found = problems(full_buses(10) + "".join(led(f"l{n}", "b3tt7") for n in range(2000)))
    assert len(found) == 2000
    assert [each.remedy == 'did you mean "b3t7"?' for each in found[99:101]] == [True, False]
    assert len(comparisons) < 1000
    assert "did you mean" in suggest("sing", ["sign"], "")


def test_a_chip_is_found_in_any_letter_case():
    assert "a" in load(full_buses(1) + led("a", "B0T7")).buses[0].led_names
