"""Where a study's nets meet its trees."""
