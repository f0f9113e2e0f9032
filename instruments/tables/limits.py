"""The most that a table may hold. docs/limits.md states the same figures."""

MEGABYTE = 1_000_000

FILE_BYTES = 500 * MEGABYTE
LINE_CHARACTERS = 4 * MEGABYTE
ROWS = 2_000_000
COLUMNS = 16_384
CELL_CHARACTERS = 131_072
LONG_CELL_CHARACTERS = 2 * MEGABYTE  # where a caller allows them, as for the rich text in a REDCap dictionary
ROWS_ABOVE_HEADER = 50
# Reading goes on past `PROBLEMS` until they lie in more than `ROWS_COUNTED` rows, so a repeated mistake is counted.
PROBLEMS = 100_000
ROWS_COUNTED = 20_000
MOST_PROBLEMS = 2_000_000

# A workbook, or an SPSS or Stata file, is read in memory, so it gets less room than a text file.
WORKBOOK_BYTES = 50 * MEGABYTE
UNZIPPED_BYTES = 200 * MEGABYTE
SHEET_CELLS = 10_000_000
READING_BYTES = 2000 * MEGABYTE
READING_SECONDS = 120
