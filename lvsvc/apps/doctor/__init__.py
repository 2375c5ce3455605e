"""`lvsvc doctor`: checks of the host, for finding out why a board stays dark."""
