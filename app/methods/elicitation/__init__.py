"""Weighing and pooling the judgments of experts."""
