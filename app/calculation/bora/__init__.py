"""Revision by RIFs, common causes, and what to point out in barriers."""
