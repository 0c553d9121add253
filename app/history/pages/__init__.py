"""The pages of history, revisions, comments and traces."""
