"""Wording packs: the spreadsheet, uploading, the side-by-side preview and publishing."""
