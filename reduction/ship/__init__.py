"""From a roughness function to the friction of a full-scale hull."""
