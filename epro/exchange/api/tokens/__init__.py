"""API tokens: what they allow, and the pages that make and revoke them."""
