"""The grids of missions and of operating experience."""
