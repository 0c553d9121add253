"""The pages of BORA: scenarios, trees, scores, analyses and measures."""
