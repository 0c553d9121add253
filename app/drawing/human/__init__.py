"""Plots of operating experience."""
