"""What is worked out for an emergency plan beyond its net's indicators."""
