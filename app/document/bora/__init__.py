"""BORA's elements: RIFs, events, gates, groups, barriers and scenarios."""
