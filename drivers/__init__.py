"""One module a device: bytes in, readings out."""
