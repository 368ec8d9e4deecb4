"""Formulas of the hull and propeller indicator (Hunsucker 2016, chapter 4)."""
