"""Calculations as background jobs."""
