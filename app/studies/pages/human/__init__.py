"""The pages of missions and of operating experience."""
