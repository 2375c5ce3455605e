SUMMARY = "ctypes bindings for libfuse"
DESCRIPTION = "A Python module for writing file systems with the high-level API of libfuse 2 or 3."
HOMEPAGE = "https://github.com/mxmlnkn/mfusepy"
LICENSE = "ISC"
LIC_FILES_CHKSUM = "file://LICENSE;md5=62985e35bb52b272658f467939306759"

SRC_URI[sha256sum] = "338ece54513d7d1a5e9492837679a0c7432ecf96a03490a2683a1ce1d19570e1"

inherit pypi python_setuptools_build_meta

# libfuse is opened at run time, so nothing finds that dependency by itself.
RDEPENDS:${PN} += "fuse3 python3-core python3-ctypes python3-logging"
