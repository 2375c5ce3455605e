"""Chips that decode the wire.

Nothing here shares a table or a function with the encoder, so that one mistake cannot pass as
two agreements. From the board it takes only what is soldered: models, straps and resistors.
"""
