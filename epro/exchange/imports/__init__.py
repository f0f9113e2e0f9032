"""Tables coming in. Each kind is read into a `Plan`, which commands and pages alike can show or carry out."""
