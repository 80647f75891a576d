"""Traits beside node attributes: regression, correlation structures and clustering."""
