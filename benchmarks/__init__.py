"""Measurements behind docs/speed.md. Run one with `python -m benchmarks.NAME`."""
