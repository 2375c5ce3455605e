import codecs

import pytest

from lvsvc.board.load import load_board
from lvsvc.board.problems import BoardError
from lvsvc.chips import families
from support.boards import CABINET, bus, load, lv, problems

TEXT = "# 27 kΩ, 200 µs\n" + CABINET


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252", errors="ignore"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("lv52511", "LV52511MNZ").replace("2-wire", "2-Wire").encode(),
        TEXT.replace("[chip", "[Chip").replace("model", "MODEL").replace("R1", "r1").encode(),
    ],
    ids=range(9),
)
def test_files_as_people_save_them(data):
    assert load(data) == load(CABINET)


def test_curly_quotes_are_named():
    [problem] = problems(bus().replace('"2-wire"', "\u201c2-wire\u201d"))
    assert "curly quotes" in problem.remedy


def test_a_name_in_a_legacy_code_page_is_not_guessed():
    [problem] = problems(bus("büro").encode("cp1252"))
    assert problem.remedy == "save the file as UTF-8"


def test_drop_ins_add_and_override_in_name_order(tmp_path):
    (tmp_path / "board.toml").write_text(bus() + lv(current_ma=5))
    (folder := tmp_path / "board.d").mkdir()
    (folder / "20-b.toml").write_text("[chip.tile]\ncurrent-ma = 15\n")
    (folder / "10-a.toml").write_text("[chip.tile]\ncurrent-ma = 10\n" + lv("more", address=1))
    (folder / "30-c.toml~").write_text("nonsense")
    expected = load(bus() + lv(current_ma=15) + lv("more", address=1))
    assert load_board(families(), tmp_path / "board.toml") == expected

    (folder / "20-b.toml").write_text("[chip.tile]\ncurrent-ma = 99\n")
    with pytest.raises(BoardError, match=r"20-b\.toml: chip\.tile\.current-ma"):
        load_board(families(), tmp_path / "board.toml")


@pytest.mark.parametrize(("name", "words"), [("none.toml", "No such file"), (".", "is a folder")])
def test_unreadable_paths(tmp_path, name, words):
    with pytest.raises(BoardError, match=words):
        load_board(families(), tmp_path / name)


@pytest.mark.parametrize(
    "text",
    [
        "a." * 30_000 + "a = 1",
        '"a" . ' * 30_000 + "a = 1",
        "[" + "a." * 30_000 + "a]",
        "[[" + "'a'." * 30_000 + "a]]",
        "a = {" + "a." * 30_000 + "a = 1}",
        'a = ["""x"""", {' + "a." * 30_000 + "a = 1}]",
        "a = " + "[" * 30_000,
        "a = " + "{a = " * 30_000,
    ],
    ids=range(8),
)
def test_deep_nesting_is_refused_before_it_is_parsed(text, monkeypatch):
    monkeypatch.delattr("tomllib.loads")
    [problem] = problems('b = """\n"""\n' + text)
    assert "line 3: has more than 8 dotted parts" in str(BoardError([problem]))


def test_dots_and_brackets_in_names_and_comments_are_no_nesting():
    marks = "a.[{" * 9
    for quote in "'", '"', "'''", '"""':
        assert load(
            f"# {marks}\n" + bus(device="X").replace('"X"', f"{quote}/{marks}{quote}") + lv()
        )
