"""Publishing a draft, and amending a live study."""
