"""The pages of Petri nets."""
