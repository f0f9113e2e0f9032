"""Staff and sign-in."""
