"""Each way to install gives a working command, far from the checkout."""

import shutil
import subprocess
import sys

import pytest


def run(*command, **options):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def repository(project, tmp_path_factory):
    """The files as they are now, committed: an sdist takes only what git has."""
    copy = tmp_path_factory.mktemp("repository")
    ignored = shutil.ignore_patterns(".*", "build", "dist", "__pycache__")
    shutil.copytree(project, copy, ignore=ignored, dirs_exist_ok=True)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in ["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "copy"]:
        run("git", *command, cwd=copy)
    return copy


@pytest.mark.timeout(900)
@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_pip_install(repository, tmp_path, kind):
    source = f"git+file://{repository}"
    if kind != "git":
        run(sys.executable, "-m", "build", f"--{kind}", "-o", tmp_path / "dist", repository)
        [source] = (tmp_path / "dist").iterdir()
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    run(sys.executable, "-m", "pip", "--python", tmp_path / "venv/bin/python", "install", source)
    assert ". @ @ @ @ . . . @ . . . @ @ @ @ ." in run(tmp_path / "venv/bin/lvsvc", "demo", cwd="/")
