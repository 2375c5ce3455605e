"""The LV5239TA and LV52511MNZ: 24 channels of PWM."""
