"""Parapet: collaborative risk studies."""

from app import moved

__version__ = "0.1.0"

moved.install()
