"""Helpers for programs that run in a terminal: tables, drawing, logging and Ctrl-C."""
