# Sourced by the other scripts, from the top of the checkout.

# Installs the Debian packages that are missing. Elsewhere it names them, and tries to go on.
need_packages() {
	if ! command -v apt-get >/dev/null; then
		echo "This is not Debian or Ubuntu. If a step fails, install the equivalents of: $*" >&2
		return
	fi
	local package missing=() as_root=()
	for package; do
		dpkg-query -Wf '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
			missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	echo "Installing ${missing[*]}" >&2
	if [ "$(id -u)" != 0 ]; then
		command -v sudo >/dev/null || { echo "As root: apt-get install ${missing[*]}" >&2; exit 1; }
		as_root=(sudo)
	fi
	"${as_root[@]}" apt-get update -qq >&2
	"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_base_packages() {
	local broker=dbus
	command -v dbus-daemon >/dev/null && broker=
	need_packages gcc libc6-dev pkg-config python3-dev python3-venv fuse3 libudev1 $broker
}

need_test_packages() {
	# dtschema builds libfdt's bindings with swig.
	need_packages brightnessctl clang clang-format device-tree-compiler fonts-misaki git iproute2 \
		libclang-rt-dev libglib2.0-dev swig systemd xfonts-base
}

need_kernel_packages() {
	need_packages bc bison busybox-static chromium chromium-driver dbus flex kmod libelf-dev \
		linux-source make ola qemu-system-x86 sigrok-cli udev xz-utils
}

# Makes a virtual environment in this folder if there is none, and puts it on the PATH.
enter_venv() {
	local python=${PYTHON:-python3}
	need_base_packages
	if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
		echo "lvsvc needs Python 3.11 or later: install one, and name it in PYTHON" >&2
		exit 1
	fi
	[ -x "$1/bin/pip" ] || "$python" -m venv "$1"
	export PATH=$PWD/$1/bin:$PATH
}

install_build_tools() {
	pip_install "$@" meson-python meson ninja cffi setuptools
}

# Installs a wheel of the checkout, as users get it, with the given extras. It leaves .venv alone.
install_project() {
	enter_venv build/venv
	install_into_venv "${1:-}" build/wheel
}

# install_into_venv EXTRAS BUILD_FOLDER PIP_OPTION...
install_into_venv() {
	local extras=$1 build=$2 wheel
	shift 2
	install_build_tools "$@"
	# Only lvsvc is built with those tools. A dependency that has no wheel brings its own.
	rm -rf "$build.dist"
	quietly pip wheel --no-build-isolation --no-deps --config-settings=build-dir="$build" -w "$build.dist" .
	wheel=$(echo "$build.dist"/*.whl)
	pip_install --force-reinstall --no-deps "$wheel"
	pip_install "$@" "$wheel${extras:+[$extras]}"
}

pip_install() {
	quietly pip install --disable-pip-version-check "$@"
}

quietly() {
	local log
	log=$("$@" 2>&1) || { echo "$log" >&2; exit 1; }
}
