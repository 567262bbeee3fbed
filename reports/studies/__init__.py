"""Studies compute, and end in JSON. Nothing here draws."""
