"""The pages that put a mistake right, and notes on a record."""
