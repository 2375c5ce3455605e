################################################################################
#
# python-mfusepy
#
################################################################################

PYTHON_MFUSEPY_VERSION = 3.1.1
PYTHON_MFUSEPY_SOURCE = mfusepy-$(PYTHON_MFUSEPY_VERSION).tar.gz
PYTHON_MFUSEPY_SITE = https://files.pythonhosted.org/packages/source/m/mfusepy
PYTHON_MFUSEPY_SETUP_TYPE = setuptools
PYTHON_MFUSEPY_LICENSE = ISC
PYTHON_MFUSEPY_LICENSE_FILES = LICENSE

$(eval $(python-package))
