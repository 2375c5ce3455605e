"""What the LEDs show, and the threads that write it to the chips."""
