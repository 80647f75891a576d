"""NetworkX's eight rules of link prediction, compiled, and the backend that serves them."""
