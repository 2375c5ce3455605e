################################################################################
#
# lvsvc
#
################################################################################

LVSVC_SITE = $(BR2_EXTERNAL_LVSVC_PATH)/../..
LVSVC_SITE_METHOD = local
LVSVC_LICENSE = MIT
LVSVC_LICENSE_FILES = LICENSE
LVSVC_DEPENDENCIES = host-pkgconf host-python-cffi host-python-setuptools python3

# Only these are copied, since the output folder may be inside the checkout.
LVSVC_PARTS = LICENSE csrc dbus dts lvsvc meson.build meson.options service udev
LVSVC_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = \
	$(addprefix --include=/,$(LVSVC_PARTS)) --exclude='/*' --exclude=__pycache__

# Has the host's Python describe the target's.
LVSVC_CONF_ENV = \
	_PYTHON_SYSCONFIGDATA_NAME=$(PKG_PYTHON_SYSCONFIGDATA_NAME) \
	PYTHONPATH=$(PYTHON3_PATH)

# Buildroot compiles the bytecode itself, in the form that is configured.
LVSVC_CONF_OPTS = \
	-Dinterpreter=/usr/bin/python3 \
	-Dpython.bytecompile=-1 \
	-Dpython.platlibdir=/usr/lib/python$(PYTHON3_VERSION_MAJOR)/site-packages \
	-Dnodes=$(if $(BR2_PACKAGE_LVSVC_NODES),true,false) \
	-Dsystemd=$(if $(BR2_PACKAGE_LVSVC_SYSTEMD),true,false) \
	-Dweb=$(if $(BR2_PACKAGE_LVSVC_WEB),true,false) \
	-Dinit-script=$(if $(BR2_INIT_SYSTEMD)$(BR2_INIT_NONE),,S50lvsvc) \
	-Dudev-rules-dir=/lib/udev/rules.d

ifeq ($(BR2_PACKAGE_LVSVC_OVERLAYS),y)
LVSVC_DEPENDENCIES += host-dtc
LVSVC_CONF_OPTS += -Doverlays=enabled
else
LVSVC_CONF_OPTS += -Doverlays=disabled
endif

define LVSVC_USERS
	lvsvc -1 lvsvc -1 * - - - LED service
	lvsvc-bridge -1 lvsvc-bridge -1 * - - lvsvc LED network bridge
	lvsvc-web -1 lvsvc-web -1 * - - lvsvc LED web page
endef

# On a read-only root, nothing can make this folder later.
define LVSVC_PERMISSIONS
	/var/lib/lvsvc d 755 lvsvc lvsvc - - - - -
endef

define LVSVC_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_GPIO_CDEV)
	$(call KCONFIG_ENABLE_OPT,CONFIG_I2C_CHARDEV)
	$(call KCONFIG_ENABLE_OPT,CONFIG_SPI_SPIDEV)
	$(if $(BR2_PACKAGE_LVSVC_NODES),$(call KCONFIG_ENABLE_OPT,CONFIG_FUSE_FS))
endef

$(eval $(meson-package))
