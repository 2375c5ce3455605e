"""The simulator: buses that decode the bits on the wire, for running without hardware.

Nothing here shares a table or a function with the encoder, so that a mistake in one shows up as
a disagreement with the other. Each family's simulated chip is in its folder in lvsvc.chips.
"""
