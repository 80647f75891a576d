"""Missing links: predictors in the shape of NetworkX, and their comparison."""
