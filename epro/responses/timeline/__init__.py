"""A participant's results over time: their order, their change and what needs attention. Every reader uses it."""
