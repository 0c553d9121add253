"""The document in the reader's words."""
