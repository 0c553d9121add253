"""Petri nets in PNML and in GreatSPN's PNPRO. See docs/net-files.md."""
