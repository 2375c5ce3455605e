import hashlib
import os
import re
import select
import shutil
import socket
import subprocess
import tomllib

import pytest

from lvsvc import __version__

# The first would fetch each home page. The others ask for a native variant, and for trackers.
SUPPRESSED = [
    "oelint.vars.homepageping",
    "oelint.var.bbclassextend",
    "oelint.var.suggestedvar",
]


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


def test_both_offer_pictures_and_sequences(project, recipe, packages):
    config = (packages / "lvsvc/Config.in").read_text()
    assert 'PACKAGECONFIG[pictures] = ",,,python3-pillow"' in recipe
    assert "select BR2_PACKAGE_PYTHON_PILLOW " in config
    names = re.findall(r"PACKAGECONFIG\[(\w+)\]", recipe) + re.findall(r"(?m)^config (\w+)", config)
    assert {"sequences", "BR2_PACKAGE_LVSVC_SEQUENCES"} <= set(names)
    page = (project / "docs/images.md").read_text()
    assert [name for name in names if f"`{name}`" not in page] == []
