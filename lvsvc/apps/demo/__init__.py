"""The demo: the real service drives a simulated sign, which is drawn in the terminal."""
