"""Calibrating a sensor against known loads."""
