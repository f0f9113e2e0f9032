"""The pages that change visits."""
