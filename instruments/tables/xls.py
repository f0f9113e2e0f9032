"""What calamine does not tell about an XLS sheet: its error cells, percentages and leading zeros."""

import io

import xlrd

from instruments.tables.cells import cell_text
from instruments.tables.formats import SheetDetails, as_shown, telling_format


def xls_details(content: bytes, name: str) -> SheetDetails:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),  # or it writes among the rows
    )
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    masks = [telling_format(codes.get(style.format_key, "")) for style in book.xf_list]
    details, sheet = SheetDetails(), book.sheet_by_name(name)
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row), start=1):
            shown = None
            if cell.ctype == xlrd.XL_CELL_ERROR:
                shown = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (mask := masks[cell.xf_index]):
                shown = as_shown(cell_text(cell.value), mask)
            if shown:
                details.shown.setdefault(row + 1, {})[column] = shown
    return details
