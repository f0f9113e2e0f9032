"""Each module lays out one section of the report, through `blocks(analysis)`."""
