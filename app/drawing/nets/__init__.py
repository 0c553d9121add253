"""Drawings of Petri nets and their results."""
