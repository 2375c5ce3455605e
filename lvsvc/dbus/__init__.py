"""The io.lvsvc1 service. The XML files in the project's dbus/ folder document it."""
