"""The REST API of history, revisions, comments and traces."""
