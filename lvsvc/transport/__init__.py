"""The kernel's interfaces: spidev, GPIO lines and i2c-dev."""
