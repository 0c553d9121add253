"""Parapet: collaborative risk studies."""

__version__ = "0.1.0"
