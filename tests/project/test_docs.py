import re

from lvsvc import __version__
from lvsvc.board import buses, chips, groups, leds, scenes
from lvsvc.chips import families
from support.boards import load


def pages(project):
    return [*project.glob("*.md"), *sorted((project / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_examples_are_valid_and_cover_every_wiring(project):
    boards = [load(path.read_text()) for path in (project / "examples").glob("*.toml")]
    wirings = {(b.wiring.protocol, bool(b.wiring.lines)) for board in boards for b in board.buses}
    assert len(wirings) == 5


def test_the_boards_in_the_manual_are_valid(project):
    blocks = [
        b for page in pages(project) for b in re.findall(r"(?s)```toml\n(.*?)```", page.read_text())
    ]
    whole = [block for block in blocks if "protocol =" in block and "model =" in block]
    assert whole
    assert all(load(block).buses for block in whole)


def test_every_key_is_in_the_manual(project):
    page = (project / "docs/board-file.md").read_text()
    assert [
        key for key in (*buses.KEYS, *chips.keys(families()), *leds.KEYS) if f"`{key}`" not in page
    ] == []


def test_every_key_of_a_group_is_in_the_manual(project):
    page = (project / "docs/groups.md").read_text()
    assert [key for key in groups.KEYS if f"`{key}`" not in page] == []


def test_every_key_of_a_scene_is_in_the_manual(project):
    page = (project / "docs/scenes.md").read_text()
    assert [key for key in scenes.KEYS if f"`{key}`" not in page] == []


def test_the_manual_leads_to_every_dbus_interface_and_names_only_real_members(project):
    page, files = (project / "docs/dbus.md").read_text(), [*(project / "dbus").glob("*.xml")]
    assert [path.name for path in files if f"(../dbus/{path.name})" not in page] == []
    members = re.findall(r' name="(\w+)"', "".join(path.read_text() for path in files))
    named = set(re.findall(r"`([A-Z][a-z]+[A-Z]\w+)`", page.partition("## Clients in C")[0]))
    assert named
    assert named <= set(members)


def test_links_lead_somewhere(project):
    for page in pages(project):
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"


def test_the_readme_leads_to_every_page(project):
    readme = (project / "README.md").read_text()
    names = [page.name for page in (project / "docs").glob("*.md")]
    assert [name for name in names if f"(docs/{name})" not in readme] == []


def test_the_changelog_begins_with_this_version(project):
    assert re.search(r"(?m)^## (.*)", (project / "CHANGELOG.md").read_text())[1] == __version__
