"""Lists that are typed in place, as in a spreadsheet. Each grid declares its columns; the rest is shared."""
