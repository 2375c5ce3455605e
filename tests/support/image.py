"""The service as `meson install` lays it out."""

import subprocess
import sys

from support.guest import PROJECT


def install(folder, *options):
    """Returns the DESTDIR. The package goes where this Python has it already."""
    build, root = folder / "build", folder / "root"
    setup = ["setup", build, PROJECT, "--prefix=/usr", "-Dpython.install_env=venv", *options]
    for arguments in setup, ["install", "-C", build, "--destdir", root]:
        meson = [sys.executable, "-m", "mesonbuild.mesonmain"]
        result = subprocess.run([*meson, *arguments], capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
    return root
