"""The log posterior and its gradient."""
