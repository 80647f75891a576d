"""The `nx-mc` command."""
