"""Human reliability: MERMOS missions, and operating experience."""
