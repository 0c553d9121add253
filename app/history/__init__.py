"""A study's life: its changes, revisions, reviews and comments, and where each number comes from."""
