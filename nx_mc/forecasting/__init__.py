"""The links of new nodes, from their attributes."""
