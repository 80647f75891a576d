"""Missing links: predictors in the shape of NetworkX, and the best of their scores."""
