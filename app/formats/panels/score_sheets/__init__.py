"""The sheet that an expert fills in off-line."""
