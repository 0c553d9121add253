"""Pieces of studies that everyone who is signed in can reuse."""
