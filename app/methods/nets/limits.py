"""Limits far above real use, at which a net that runs away is stopped."""

MOST_HISTORIES = 1_000_000_000
MOST_TOKENS = 1_000_000_000
# Firings of one transition that are under way at once.
MOST_SERVERS = 10_000
# Pairs of a firing and a condition that it may change.
MOST_LINKS = 500_000
LARGEST_INDICATOR = 1e100

# Work is counted, not timed, so that every machine stops the same history. A unit is about a nanosecond.
FIRING_WORK = 40
INSTRUCTION_WORK = 4
MOST_WORK_AT_ONCE = 1_000_000 * FIRING_WORK
MOST_WORK = 10_000_000 * FIRING_WORK
