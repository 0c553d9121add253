"""The grids of a BORA study."""
