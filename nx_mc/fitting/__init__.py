"""`fit` and its two estimators, which work on arrays alone."""
