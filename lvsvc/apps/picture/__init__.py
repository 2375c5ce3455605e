"""`lvsvc picture`: a scene as a PNG or a GIF, with no device and no running service."""
