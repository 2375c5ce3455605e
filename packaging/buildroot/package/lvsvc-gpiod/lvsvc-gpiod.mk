################################################################################
#
# lvsvc-gpiod
#
################################################################################

LVSVC_GPIOD_VERSION = 2.5.0
LVSVC_GPIOD_SOURCE = gpiod-$(LVSVC_GPIOD_VERSION).tar.gz
LVSVC_GPIOD_SITE = https://files.pythonhosted.org/packages/source/g/gpiod
LVSVC_GPIOD_SETUP_TYPE = setuptools
LVSVC_GPIOD_LICENSE = LGPL-2.1+
LVSVC_GPIOD_LICENSE_FILES = LICENSE
LVSVC_GPIOD_DEPENDENCIES = host-python-packaging libgpiod2
LVSVC_GPIOD_ENV = LINK_SYSTEM_LIBGPIOD=1

$(eval $(python-package))
