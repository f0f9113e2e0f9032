"""What a participant may ask for: their whole record, and that their identity be erased."""
