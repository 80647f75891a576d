"""Traits beside node attributes: regression, the Mantel test, clustering and layout."""
