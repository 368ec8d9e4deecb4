"""Rigs, plans, acquisition, run files, analysis and reports."""
