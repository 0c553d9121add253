"""Drafts of changes to a study, and how two states of one differ."""
