"""Petri nets in PNML and in GreatSPN's PNPRO. See docs/integrators/net-files.md."""
