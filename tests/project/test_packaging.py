import ast
import hashlib
import os
import re
import select
import shutil
import socket
import subprocess
import sys
import tomllib

import pytest

from lvsvc import __version__

# The first would fetch each home page. The others ask for a native variant, and for trackers.
SUPPRESSED = [
    "oelint.vars.homepageping",
    "oelint.var.bbclassextend",
    "oelint.var.suggestedvar",
]

# Yocto splits the standard library into packages, by python3-manifest.json. Whatever that file does
# not name is in python3-misc. These are scarthgap's; later releases move a few modules into core.
YOCTO_PACKAGES = {
    "asyncio": "asyncio concurrent",
    "compression": "gzip",
    "core": """abc argparse array bisect codecs collections contextlib copy csv dataclasses enum
        errno fnmatch functools gc grp importlib inspect io ipaddress itertools math operator os
        pathlib platform pwd re select shutil signal stat struct subprocess sys sysconfig textwrap
        threading time traceback types typing unicodedata warnings weakref zlib""",
    "crypt": "hashlib",
    "ctypes": "ctypes",
    "difflib": "difflib",
    "fcntl": "fcntl",
    "html": "html",
    "io": "socket tempfile",
    "json": "json",
    "logging": "logging",
    "math": "random",
    "misc": "graphlib",
    "mmap": "mmap",
    "netclient": "base64 secrets urllib",
    "numbers": "contextvars",
    "pickle": "pickle",
    "resource": "resource",
    "shell": "glob shlex",
    "tomllib": "tomllib",
    "xml": "xml",
}
# Buildroot has the whole standard library, except for the modules that need these options.
BUILDROOT_OPTIONS = {
    "BZIP2": "bz2",
    "CURSES": "curses",
    "PYEXPAT": "xml",
    "READLINE": "readline",
    "SQLITE": "sqlite3",
    "SSL": "ssl",
    "UNICODEDATA": "unicodedata",
    "XZ": "lzma",
    "ZLIB": "gzip zlib",
}


@pytest.fixture
def layer(project):
    return project / "packaging/yocto/meta-lvsvc"


@pytest.fixture
def packages(project):
    return project / "packaging/buildroot/package"


@pytest.fixture
def recipe(layer):
    """Reading it shows that its name has the project's version."""
    return (layer / f"recipes-support/lvsvc/lvsvc_{__version__}.bb").read_text()


@pytest.fixture
def makefile(packages):
    return (packages / "lvsvc/lvsvc.mk").read_text()


def lint(layer, release):
    """Returns the status and the findings. A proxy on loopback catches any request."""
    command = ["oelint-adv", "--quiet", "--jobs=1", "--mode=all", f"--release={release}"]
    command += [f"--suppress={rule}" for rule in SUPPRESSED]
    command += [layer / "conf/layer.conf", *layer.rglob("*.bb")]
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        address = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        env = os.environ | {"http_proxy": address, "https_proxy": address, "no_proxy": ""}
        done = subprocess.run(command, env=env, capture_output=True, text=True)
        assert not select.select([proxy], [], [], 0)[0], "oelint-adv tried to use the network"
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("release", ["scarthgap", "wrynose"])
def test_the_layer_passes_oelint(layer, release):
    assert lint(layer, release) == (0, "")


def test_oelint_finds_a_fault_in_each_recipe(layer, tmp_path):
    broken = shutil.copytree(layer, tmp_path / layer.name)
    recipes = list(broken.rglob("*.bb"))
    assert recipes
    for path in recipes:
        path.write_text(re.sub(r"(?m)^LICENSE = .*\n", "", path.read_text()))
    status, findings = lint(broken, "scarthgap")
    assert status != 0
    for path in recipes:
        assert re.search(rf"{re.escape(path.name)}:.*mandatoryvar\.LICENSE", findings)


def test_the_recipe_has_the_checksum_of_the_licence(project, recipe):
    assert f"md5={hashlib.md5((project / 'LICENSE').read_bytes()).hexdigest()}" in recipe


def test_every_option_exists_and_is_in_the_manual(project, recipe, makefile):
    options = set(re.findall(r"option\('([\w-]+)'", (project / "meson.options").read_text()))
    for text in recipe, makefile:
        # The options of meson's own modules have a dot.
        used = set(re.findall(r"-D([\w-]+)=", text))
        assert {"nodes", "systemd"} <= used <= options
    page = (project / "docs/images.md").read_text()
    assert [name for name in options if f"`{name}`" not in page] == []


def test_both_name_the_checkout(project, layer, recipe, makefile):
    (path,) = re.findall(r'"\$\{THISDIR\}/(.*):"', recipe)
    assert (layer / "recipes-support/lvsvc" / path).samefile(project)
    (path,) = re.findall(r"LVSVC_SITE = \$\(BR2_EXTERNAL_LVSVC_PATH\)/(.*)", makefile)
    assert (project / "packaging/buildroot" / path).samefile(project)


def test_the_parts_that_are_copied_are_enough_to_build(project, recipe, makefile, tmp_path):
    parts = re.findall(r"file://(\S+);subdir=", recipe)
    assert parts == re.findall(r"LVSVC_PARTS = (.*)", makefile)[0].split()
    subprocess.run(["cp", "-r", *parts, tmp_path], cwd=project, check=True)
    options = ["-Dbuildtype=plain", "-Doverlays=enabled", "-Dinit-script=lvsvc"]
    subprocess.run(["meson", "setup", "build", *options], cwd=tmp_path, check=True)
    subprocess.run(["meson", "install", "-C", "build", "--destdir=image"], cwd=tmp_path, check=True)


def test_both_bring_every_dependency(project, recipe, packages):
    needed = tomllib.loads((project / "pyproject.toml").read_text())["project"]["dependencies"]
    config = (packages / "lvsvc/Config.in").read_text()
    # Either D-Bus library will do.
    for name in {re.match(r"[\w-]+", each)[0] for each in needed} - {"dbus-fast"}:
        assert re.search(rf'python3-{name}[ "]', recipe)
        assert f"select BR2_PACKAGE_PYTHON_{name.upper().replace('-', '_')} " in config


def imported_modules(package):
    """The top-level names, also of imports inside functions."""
    names = set()
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names}


def test_both_bring_every_standard_module(project, recipe, packages):
    modules = imported_modules(project / "lvsvc") & sys.stdlib_module_names
    unplaced = modules - set(" ".join(YOCTO_PACKAGES.values()).split())
    assert not unplaced, "add these to YOCTO_PACKAGES, from Yocto's python3-manifest.json"

    def needed(table):
        return {name for name, members in table.items() if modules & set(members.split())}

    config = (packages / "lvsvc/Config.in").read_text()
    always = config.partition("\nif BR2_PACKAGE_LVSVC\n")[0]
    assert needed(BUILDROOT_OPTIONS) <= set(re.findall(r"select BR2_PACKAGE_PYTHON3_(\w+)", always))
    assert needed(YOCTO_PACKAGES) <= set(re.findall(r"(?m)^    python3-(\w+) ", recipe))


def test_the_recipes_bytecode_does_not_hold_the_build_path(project, recipe, tmp_path):
    assert "-Dpython.bytecompile=-1" in recipe
    no_caches = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(project / "lvsvc/ipc", tmp_path / "lib/lvsvc/ipc", ignore=no_caches)
    (command,) = re.findall(r".* -m compileall .*", recipe)
    variables = {"PYTHON": sys.executable, "D": str(tmp_path), "PYTHON_SITEPACKAGES_DIR": "/lib"}
    subprocess.run(["sh", "-c", command], env=variables, check=True)
    for source in package.glob("*.py"):
        (compiled,) = package.glob(f"__pycache__/{source.stem}.*.pyc")
        assert f"/lib/lvsvc/ipc/{source.name}".encode() in compiled.read_bytes()
        assert bytes(tmp_path) not in compiled.read_bytes()


def test_both_put_the_state_folder_in_the_image(recipe, makefile):
    assert "install -d -o lvsvc -g lvsvc ${D}${localstatedir}/lib/lvsvc\n" in recipe
    assert "\t/var/lib/lvsvc d 755 lvsvc lvsvc " in makefile


@pytest.mark.parametrize("package", ["lvsvc-gpiod", "lvsvc-smbus2", "python-mfusepy"])
def test_a_packaged_dependency_has_a_hash_and_is_new_enough(project, packages, package):
    name = package.partition("-")[2]
    (version,) = re.findall(r"_VERSION = (.*)", (packages / package / f"{package}.mk").read_text())
    assert f"  {name}-{version}.tar.gz\n" in (packages / package / f"{package}.hash").read_text()
    oldest = re.search(rf'"{name}>=([\d.]+)', (project / "pyproject.toml").read_text())[1]
    assert [*map(int, version.split("."))] >= [*map(int, oldest.split("."))]


def test_both_take_the_same_mfusepy(layer, packages):
    hashes = (packages / "python-mfusepy/python-mfusepy.hash").read_text()
    ((checksum, version),) = re.findall(r"(\w{64})  mfusepy-(.*)\.tar\.gz", hashes)
    assert checksum in (layer / f"recipes-devtools/python/python3-mfusepy_{version}.bb").read_text()


def test_both_offer_pictures_sequences_and_the_page(project, recipe, packages):
    config = (packages / "lvsvc/Config.in").read_text()
    assert 'PACKAGECONFIG[pictures] = ",,,python3-pillow"' in recipe
    assert "select BR2_PACKAGE_PYTHON_PILLOW " in config
    assert 'PACKAGECONFIG[web] = "-Dweb=true,-Dweb=false,,python3-aiohttp"' in recipe
    assert "select BR2_PACKAGE_PYTHON_AIOHTTP " in config
    names = re.findall(r"PACKAGECONFIG\[(\w+)\]", recipe) + re.findall(r"(?m)^config (\w+)", config)
    assert {"sequences", "BR2_PACKAGE_LVSVC_SEQUENCES"} <= set(names)
    page = (project / "docs/images.md").read_text()
    assert [name for name in names if f"`{name}`" not in page] == []
