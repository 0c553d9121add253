"""Barrier and operational risk analysis (Aven, Sklet and Vinnem, 2006)."""
