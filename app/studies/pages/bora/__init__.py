"""The pages of BORA: scenarios, trees, scores and analyses."""
