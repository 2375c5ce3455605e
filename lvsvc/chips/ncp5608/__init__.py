"""The NCP5608: a backlight and a flash."""
