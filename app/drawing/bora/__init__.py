"""Barrier diagrams, fault trees, bow-ties and the risk matrix."""
