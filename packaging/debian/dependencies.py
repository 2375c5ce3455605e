"""Take each dependency from the distribution, or else from PyPI: dependencies.py FOLDER DEPENDS

What the distribution lacks, or has too old, is built into FOLDER. The rest is named in DEPENDS.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

# The others are python3-NAME.
DEBIAN_NAMES = {"cffi": "python3-cffi-backend", "gpiod": "python3-libgpiod"}
PINS = Path(__file__).with_name("private-requirements.txt")


def is_offered(package: str, minimum: str) -> bool:
    """Backports do not count, because apt would not choose them on the user's machine."""
    listing = subprocess.check_output(["apt-cache", "madison", package], text=True)
    versions = re.findall(r"(?m)^[^|]*\| *(?:\d+:)?(\S+) *\|.* Packages$", listing)
    return any(
        subprocess.run(["dpkg", "--compare-versions", version, "ge", minimum]).returncode == 0
        for version in versions
        if "~bpo" not in version
    )


def build_privately(names: list[str], folder: Path) -> None:
    """Wheels are not used: their code may be for a newer CPU than this compiler's."""
    pins = {line.partition("==")[0]: line for line in PINS.read_text().splitlines()}
    if missing := [name for name in names if name not in pins]:
        sys.exit(f"apt offers no new enough {', '.join(missing)}, and {PINS.name} has no pin")
    folder.mkdir(parents=True)
    with tempfile.NamedTemporaryFile("w") as chosen:
        print(*(pins[name] for name in names), sep="\n", file=chosen, flush=True)
        options = ["--no-deps", "--no-compile", "--require-hashes", "--no-binary", ",".join(names)]
        # Debian 12's pip would otherwise run setup.py, which leaves the licence out.
        options.append("--use-pep517")
        subprocess.run(["pip", "install", *options, "-t", folder, "-r", chosen.name], check=True)
    shutil.rmtree(folder / "bin", ignore_errors=True)


def main(folder: Path, depends_file: Path) -> None:
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    depends, private = [], []
    for needed in map(Requirement, project["dependencies"]):
        if needed.marker and not needed.marker.evaluate():
            continue
        [minimum] = [each.version for each in needed.specifier if each.operator == ">="]
        package = DEBIAN_NAMES.get(needed.name, f"python3-{needed.name}")
        if is_offered(package, minimum):
            depends.append(f"{package} (>= {minimum})")
        else:
            private.append(needed.name)
    build_privately(private, folder)
    depends_file.write_text(", ".join(depends))


main(*map(Path, sys.argv[1:]))
