"""Diagrams of a study and its result, as SVG."""
