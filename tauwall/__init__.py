"""Skin-friction measurement, from the rig to the ship."""
