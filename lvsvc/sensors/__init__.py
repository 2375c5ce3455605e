"""Following daylight and temperature. The service imports this only for a board with sensors."""
