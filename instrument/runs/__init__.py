"""Runs: what was recorded or imported, and the files that hold it."""
