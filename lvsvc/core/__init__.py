"""Typed wrappers that own all C memory. Nothing else imports the C module."""
