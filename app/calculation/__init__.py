"""From a study document to its result."""
