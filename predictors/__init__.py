"""Hint sources: ground truth, noise, files, learned predictors and a user's Python."""
