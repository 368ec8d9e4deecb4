"""Pure functions of SI arrays. Temperatures are in °C."""
