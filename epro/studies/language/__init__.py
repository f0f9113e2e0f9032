"""The words that patients read: wording packs, and a study's own texts."""
