"""Stored studies: sharing, editing and their pages."""
