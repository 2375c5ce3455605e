"""The protocols that a bus can speak, and their highest clock rates."""

TWO_WIRE, THREE_WIRE, I2C = PROTOCOLS = ("2-wire", "3-wire", "i2c")

SERIAL_MAX_HZ = 5_000_000
I2C_MAX_HZ = 3_400_000
