# Makes and enters Debian roots, as root. Sourced after setup.sh.

# Sets suite, architecture, mirror and keyring from the options.
read_root_options() {
	suite=trixie architecture=$(dpkg --print-architecture) mirror=${DEBIAN_MIRROR:-} keyring=
	while [ $# != 0 ]; do
		case $1:$# in
		--suite:1 | --arch:1 | --mirror:1 | --keyring:1) echo "$1 needs a value" >&2; exit 2 ;;
		--suite:*) suite=$2 ;;
		--arch:*) architecture=$2 ;;
		--mirror:*) mirror=$2 ;;
		--keyring:*) keyring=$2 ;;
		*) echo "usage: $0 [--suite NAME] [--arch NAME] [--mirror URL] [--keyring FILE]" >&2; exit 2 ;;
		esac
		shift 2
	done
	[ "$(id -u)" = 0 ] || { echo "Making a Debian root needs root" >&2; exit 1; }
	need_packages debootstrap debian-archive-keyring
	# Where apt has no Debian mirror, as on Ubuntu, this is empty and debootstrap chooses.
	[ -n "$mirror" ] || mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	roots=${XDG_CACHE_HOME:-$HOME/.cache}/lvsvc/debian-$suite-$architecture
	roots+=-$(sha256sum <<<"$mirror" | cut -c1-8)
}

is_emulated() {
	[ "$architecture" != "$(dpkg --print-architecture)" ]
}

# Makes $roots/base if there is none, and holds $roots against other runs.
need_base_root() {
	local proxy=${http_proxy:-}
	if is_emulated; then
		need_packages qemu-user-static binfmt-support arch-test
		arch-test "$architecture" >/dev/null ||
			{ echo "This kernel does not run $architecture programs: see update-binfmts --enable" >&2; exit 1; }
	fi
	mkdir -p "$roots"
	exec 9>"$roots/lock"
	flock 9
	[ ! -d "$roots/base" ] || return 0
	echo "Making a root of $suite for $architecture" >&2
	eval "$(apt-config shell proxy Acquire::http::Proxy)"
	rm -rf "$roots/unfinished"
	# In a namespace of its own, no mount outlives an interruption.
	http_proxy=$proxy quietly unshare --mount debootstrap --variant=minbase --arch="$architecture" \
		${keyring:+--keyring="$keyring"} "$suite" "$roots/unfinished" ${mirror:+"$mirror"}
	mv "$roots/unfinished" "$roots/base"
}

# copy_base_root FOLDER: the copy reaches the network as this machine does.
copy_base_root() {
	rm -rf "$1.unfinished"
	cp -a "$roots/base" "$1.unfinished"
	apt-config dump | { grep -E '^Acquire::(https?::Proxy|Check-)' || true; } \
		>"$1.unfinished/etc/apt/apt.conf.d/machine"
	echo force-unsafe-io >"$1.unfinished/etc/dpkg/dpkg.cfg.d/throwaway"
	mv "$1.unfinished" "$1"
}

# in_root FOLDER COMMAND...
in_root() {
	local root=$1 name passed=() index
	shift
	cp --remove-destination /etc/hosts /etc/resolv.conf "$root/etc"
	cp "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/machine-ca.crt"
	index=${PIP_INDEX_URL:-$(python3 -m pip config get global.index-url 2>/dev/null || true)}
	for name in http_proxy https_proxy no_proxy; do
		[ -z "${!name:-}" ] || passed+=("$name=${!name}")
	done
	unshare --mount --pid --fork --kill-child \
		sh -c 'mount -t proc proc "$0/proc" && exec chroot "$0" "$@"' "$root" \
		env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
		PIP_CERT=/etc/machine-ca.crt ${index:+PIP_INDEX_URL="$index"} "${passed[@]}" "$@"
}
