"""The rig in hand, which Set up, Calibrate and Run all work on."""
