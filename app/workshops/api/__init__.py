"""The REST API of workshops."""
