"""A NetworkX graph as arrays: its variant, its node index and the pairs that count."""
