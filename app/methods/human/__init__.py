"""Human reliability."""
