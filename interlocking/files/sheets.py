"""Writes tables for spreadsheets, in which text stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO

# A spreadsheet runs what starts with one of these. Apostrophes before it are escaped too, so that
# `unescaped` can undo exactly what was done.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MAX_COLUMN_WIDTH = 60


def escaped(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(stream: IO[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Text that looks like a formula gets a leading apostrophe. Open a file with `newline=""`."""
    writer = csv.writer(stream)
    for row in (header, *rows):
        writer.writerow([escaped(cell) if isinstance(cell, str) else cell for cell in row])


def write_xlsx(
    target: Path | str | IO[bytes], title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """One sheet named `title`. Text cells, empty ones too, are formatted as text, so `00001` can be typed."""
    from openpyxl import Workbook  # slow to import
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = re.sub(r"[\\/*?:\[\]']", " ", _NOT_IN_XML.sub(" ", title))[:31].strip() or "Sheet"
    widths: dict[int, int] = {}
    wrapped, bold = Alignment(wrap_text=True, vertical="top"), Font(bold=True)
    for row_number, row in enumerate((header, *rows), 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column)
            text = "" if value is None else _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", str(value))
            if isinstance(value, int | float):
                cell.value = value
            else:
                cell.number_format = "@"
                if text:
                    cell.value, cell.data_type = text, "s"
            cell.alignment = wrapped
            if row_number == 1:
                cell.font = bold
            widths[column] = max(widths.get(column, 10), min(len(text) + 2, _MAX_COLUMN_WIDTH))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    book.save(target)
