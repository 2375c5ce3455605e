"""The chips' settings and registers, over the C core. Nothing here does any I/O."""
