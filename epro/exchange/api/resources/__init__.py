"""One module for each resource: its shapes and its operations."""
