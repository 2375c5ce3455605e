"""Decodes images. These modules need Pillow, so only `pictures.from_image` imports them."""
