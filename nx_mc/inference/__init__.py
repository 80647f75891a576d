"""The engines, which explore a density; and the one route from a network to a fit."""
