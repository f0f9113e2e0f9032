"""The validation report of a study or a file: as a page, a PDF and a workbook."""
