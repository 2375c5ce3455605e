"""Fonts, which turn a line of text into dots that are either lit or dark."""
