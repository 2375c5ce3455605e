"""The service's D-Bus front end, io.lvsvc1. The XML files in the top dbus/ folder document it."""
