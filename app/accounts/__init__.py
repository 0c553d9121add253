"""Users, their sessions, links and API tokens."""
