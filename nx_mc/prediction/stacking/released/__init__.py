"""What the pickled stacks of releases 0.2 and 0.3 need in order to score. No new fit uses it."""
