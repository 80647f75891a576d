"""Errors, argument checks, threads and tables: what every layer uses."""
