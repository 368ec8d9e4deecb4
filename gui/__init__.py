"""The operator's application: the only layer that imports Qt."""
