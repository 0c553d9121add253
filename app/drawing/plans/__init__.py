"""Pictures of an emergency plan."""
