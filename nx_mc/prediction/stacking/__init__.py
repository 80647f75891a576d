"""The stacked predictor: a learner over the model and the local structure."""
