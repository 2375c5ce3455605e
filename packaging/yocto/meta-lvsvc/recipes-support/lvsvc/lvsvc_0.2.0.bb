# nooelint: oelint.var.mandatoryvar.HOMEPAGE
# The project has no home page.
SUMMARY = "LED service for onsemi's LV5239TA, LV52511MNZ and NCP5608"
DESCRIPTION = "Drives the chips over SPI, I2C or GPIO lines, and offers their LEDs on D-Bus \
               and as LED-class nodes."
SECTION = "base"
LICENSE = "MIT"
LIC_FILES_CHKSUM = "file://LICENSE;md5=252464b4f496592daa10a6b71839e157"

# cffi before 1.17 imports setuptools even just to write C.
DEPENDS += "python3-cffi-native python3-setuptools-native"

# The source is the checkout that holds this layer. Its parts are named one by one, so that a build
# folder inside it is neither hashed nor copied.
# nooelint: oelint.vars.fileextrapaths oelint.vars.outofcontext
FILESEXTRAPATHS:prepend := "${THISDIR}/../../../../..:"
SRC_URI = "\
    file://LICENSE;subdir=${BP} \
    file://csrc;subdir=${BP} \
    file://dbus;subdir=${BP} \
    file://dts;subdir=${BP} \
    file://lvsvc;subdir=${BP} \
    file://meson.build;subdir=${BP} \
    file://meson.options;subdir=${BP} \
    file://service;subdir=${BP} \
    file://udev;subdir=${BP} \
"

inherit meson pkgconfig python3targetconfig bash-completion systemd update-rc.d useradd

# Python has zstd itself from 3.14 on.
LVSVC_ZSTD ?= "${@'python3-backports-zstd' if d.getVar('PYTHON_BASEVERSION') in ('3.12', '3.13') else 'python3-compression'}"

PACKAGECONFIG ??= "nodes ${@bb.utils.filter('DISTRO_FEATURES', 'systemd sysvinit', d)}"
PACKAGECONFIG[nodes] = "-Dnodes=true,-Dnodes=false,,python3-mfusepy"
PACKAGECONFIG[overlays] = "-Doverlays=enabled,-Doverlays=disabled,dtc-native"
PACKAGECONFIG[pictures] = ",,,python3-pillow"
PACKAGECONFIG[sequences] = ",,,${LVSVC_ZSTD}"
PACKAGECONFIG[systemd] = "-Dsystemd=true -Dsystemd-unit-dir=${systemd_system_unitdir},-Dsystemd=false"
PACKAGECONFIG[sysvinit] = "-Dinit-script=${INITSCRIPT_NAME},-Dinit-script="
PACKAGECONFIG[web] = "-Dweb=true,-Dweb=false,,python3-aiohttp"

EXTRA_OEMESON += "\
    -Dinterpreter=${bindir}/python3 \
    -Dpython.bytecompile=-1 \
    -Dpython.platlibdir=${PYTHON_SITEPACKAGES_DIR} \
    -Dudev-rules-dir=${nonarch_base_libdir}/udev/rules.d \
"

SYSTEMD_SERVICE:${PN} = "${@bb.utils.contains('PACKAGECONFIG', 'systemd', 'lvsvc.service', '', d)}"

INITSCRIPT_PACKAGES = "${@bb.utils.contains('PACKAGECONFIG', 'sysvinit', '${PN}', '', d)}"
INITSCRIPT_NAME = "lvsvc"
# Starts after the D-Bus broker, and stops before it.
INITSCRIPT_PARAMS = "defaults 50 10"

USERADD_PACKAGES = "${PN}"
USERADD_PARAM:${PN} = "\
    --system --user-group --no-create-home --home-dir / --shell ${base_sbindir}/nologin --comment 'LED service' lvsvc; \
    --system --user-group --no-create-home --home-dir / --shell ${base_sbindir}/nologin --groups lvsvc lvsvc-bridge; \
    --system --user-group --no-create-home --home-dir / --shell ${base_sbindir}/nologin --groups lvsvc lvsvc-web \
"

do_install:append() {
    # Left to scarthgap's meson 1.3, the bytecode of every subpackage would hold the build path.
    ${PYTHON} -m compileall -q -s ${D} -p / ${D}${PYTHON_SITEPACKAGES_DIR}/lvsvc

    # On a read-only root, nothing can make this folder later.
    install -d -o lvsvc -g lvsvc ${D}${localstatedir}/lib/lvsvc
}

FILES:${PN} += "\
    ${PYTHON_SITEPACKAGES_DIR}/lvsvc \
    ${datadir}/dbus-1 \
    ${nonarch_libdir}/modules-load.d \
    ${nonarch_libdir}/sysusers.d \
    ${systemd_system_unitdir}/lvsvc*.service \
    ${systemd_unitdir}/system-preset \
"

VIRTUAL-RUNTIME_dbus ??= "dbus"

RDEPENDS:${PN} += "\
    ${VIRTUAL-RUNTIME_dbus} \
    python3-asyncio \
    python3-cffi \
    python3-compression \
    python3-core \
    python3-crypt \
    python3-ctypes \
    python3-dbus-next \
    python3-difflib \
    python3-fcntl \
    python3-gpiod \
    python3-html \
    python3-image \
    python3-io \
    python3-json \
    python3-logging \
    python3-math \
    python3-misc \
    python3-mmap \
    python3-netclient \
    python3-numbers \
    python3-pickle \
    python3-pyudev \
    python3-resource \
    python3-shell \
    python3-smbus2 \
    python3-spidev \
    python3-threading \
    python3-tomllib \
    python3-xml \
"
RRECOMMENDS:${PN} += "kernel-module-i2c-dev kernel-module-spidev kernel-module-uleds"
