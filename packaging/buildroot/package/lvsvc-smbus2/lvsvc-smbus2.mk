################################################################################
#
# lvsvc-smbus2
#
################################################################################

LVSVC_SMBUS2_VERSION = 0.6.1
LVSVC_SMBUS2_SOURCE = smbus2-$(LVSVC_SMBUS2_VERSION).tar.gz
LVSVC_SMBUS2_SITE = https://files.pythonhosted.org/packages/source/s/smbus2
LVSVC_SMBUS2_SETUP_TYPE = setuptools
LVSVC_SMBUS2_LICENSE = MIT
LVSVC_SMBUS2_LICENSE_FILES = LICENSE

$(eval $(python-package))
