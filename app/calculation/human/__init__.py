"""The results of missions and of operating experience."""
