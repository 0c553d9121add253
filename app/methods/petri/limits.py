"""Limits far above real use, at which a net that runs away is stopped."""

MOST_HISTORIES = 1_000_000_000
MOST_TOKENS = 1_000_000_000
# Firings of one transition that are under way at once.
MOST_SERVERS = 10_000
MOST_FIRINGS_AT_ONCE = 100_000
MOST_FIRINGS = 10_000_000
