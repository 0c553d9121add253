"""A study and its result, to chapters, to a file. Nothing here needs a database."""
