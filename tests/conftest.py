import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

from support import boards, stand_in  # noqa: E402
from support.daemon import Daemon  # noqa: E402
from support.harness import Harness  # noqa: E402
from support.wired import Wired  # noqa: E402

# The tests that `pytest -m quick` runs, except those that are marked slow.
QUICK = tuple(
    f"tests/{start}"
    for start in (
        *("board/test_checks", "board/test_files", "chips/", "engine/", "protocols/", "sim/"),
        *("client/test_colors", "client/test_imports", "content/test_effects"),
        *("project/test_doc", "project/test_family_names"),
    )
)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="include the tests on a real kernel")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.nodeid.startswith(QUICK) and not any(
            map(item.get_closest_marker, ("slow", "kernel"))
        ):
            item.add_marker("quick")
    if not config.getoption("--all"):
        left_out = [item for item in items if item.get_closest_marker("kernel")]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if item not in left_out]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--all"):
        report.outcome, report.longrepr = "failed", f"--all allows no skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def kernel_image(project):
    """The folder with the test kernel."""
    build = project / "tests/kernel/image/build"
    return Path(
        subprocess.run([build], stdout=subprocess.PIPE, text=True, check=True).stdout.strip()
    )


@pytest.fixture(scope="session")
def project():
    return Path(__file__).parents[1]


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(stack):
    return lambda *arguments, **options: stack.enter_context(Daemon(*arguments, **options))


@pytest.fixture
def cabinet(serve):
    return serve(boards.CABINET)


@pytest.fixture
def harness(stack):
    return lambda *arguments, **options: stack.enter_context(Harness(*arguments, **options))


@pytest.fixture(scope="session")
def stand_in_library(tmp_path_factory):
    return stand_in.build(tmp_path_factory.mktemp("stand_in"))


@pytest.fixture
def wired(stack, stand_in_library, tmp_path):
    return lambda *arguments, **options: stack.enter_context(
        Wired(stand_in_library, tmp_path, *arguments, **options)
    )
