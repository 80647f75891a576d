"""The two MCMC methods that the paper compares itself with."""
