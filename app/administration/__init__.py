"""What an administrator sees of the whole installation: never the contents of a study."""
