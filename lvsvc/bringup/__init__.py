"""Help with a board that stays dark: checks of the host, and the wire in words."""
