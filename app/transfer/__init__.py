"""Moving a whole study between servers, with its history, revisions, comments and workshops."""
