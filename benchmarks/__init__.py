"""Measurements behind docs/administrators/speed.md. Run one with `python -m benchmarks.NAME`."""
