"""The bridge, which receives sACN, Art-Net or DDP and streams it to the service."""
