"""Who works on a study, what they may reach, and how their pages and edits begin."""
