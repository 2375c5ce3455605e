"""A chip family is one folder and one C file, and few other source files name it."""

import re

import pytest

from lvsvc.chips import families

MOST_OTHER_FILES = 5


@pytest.mark.parametrize("family", families(), ids=lambda family: type(family).__name__)
def test_few_files_outside_its_folder_name_a_family(project, family):
    folder = type(family).__module__.split(".")[-2]
    # The prefix lv_ is on all of the C core, so a folder's name counts only in these forms.
    forms = [rf"chips[./]{folder}\b", rf"family_{folder}\b", rf"\b{folder}(family|driver|setup)\b"]
    pattern = re.compile("|".join([*family.model_names, *forms]), re.IGNORECASE)
    own = project / "lvsvc/chips" / folder, project / f"csrc/chips/{folder}.c"
    naming = [
        str(path.relative_to(project))
        for path in [*project.glob("lvsvc/**/*"), *project.glob("csrc/**/*")]
        if path.suffix in (".py", ".pyi", ".c", ".h", ".build")
        and not any(path.is_relative_to(each) for each in own)
        and pattern.search(path.read_text())
    ]
    assert "lvsvc/chips/__init__.py" in naming
    assert len(naming) <= MOST_OTHER_FILES, naming
