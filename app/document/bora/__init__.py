"""BORA's elements: RIFs, events, gates, groups, barriers, scenarios and measures."""
