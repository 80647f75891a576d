"""Several surveys of one network, in one fit."""
