"""What the LEDs should show: layers, triggers and streams. Nothing here knows a chip."""
