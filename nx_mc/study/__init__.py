"""From a graph and options to one immutable `Study`; and `fit`."""
