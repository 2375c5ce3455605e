"""Reading a board, which says what is wired to what, into plain and checked data."""
