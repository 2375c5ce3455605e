"""One owner for each bus: its thread, its health, refreshes, strobes, power and reset."""
