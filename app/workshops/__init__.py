"""Experts answer questions about a study, and the study adopts their answers."""
