"""Emergency plans, each of which stands for a net."""
