"""Messages and numbers as people read and write them, in English and French."""
