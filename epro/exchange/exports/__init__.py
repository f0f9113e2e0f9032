"""A study's data as files: one reader that decides who sees what, and a writer for each format."""
