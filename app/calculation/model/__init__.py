"""A study compiled for the evaluator."""
