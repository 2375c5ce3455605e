"""The device tree, turned into the board file's tables so that one set of checks serves both."""
