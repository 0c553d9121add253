"""Experts' answers in files."""
