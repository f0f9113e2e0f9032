"""Commands that need neither Django nor a data folder.

Each public module is the command of its name. Its docstring is its help, and it has `add_arguments(parser)` and
`run(options)`. Commands that use the database are Django management commands, in their apps.
"""
