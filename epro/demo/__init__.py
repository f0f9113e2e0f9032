"""Synthetic studies to try the product on."""
