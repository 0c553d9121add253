"""Files to and from the study document."""
