"""The running board: what front ends may do to it, and a reload that is whole or not at all."""
