"""Ships, and what a surface or a surveyed hull costs them."""
