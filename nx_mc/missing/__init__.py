"""The one answer to which links are missing, from the stack or from several surveys."""
