"""The LED service for onsemi's LV5239TA, LV52511MNZ and NCP5608.

`lvsvc.client` is the public Python API. Every other module is private to the service.
"""

__version__ = "0.2.0"
