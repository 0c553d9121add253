"""Plots that any method may use."""
