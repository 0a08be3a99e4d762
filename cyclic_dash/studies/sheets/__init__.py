"""A matrix as people type it, programs print it and spreadsheets save it. Nothing is evaluated.

`printouts` removes what surrounds it. `source` reads program text, and `separators` anything else,
into rows of cells. `layout` then tells the entries from labels, titles and notes.
"""

from cyclic_dash.studies.parsing import Unreadable
from cyclic_dash.studies.sheets.entries import Doubtful
from cyclic_dash.studies.sheets.layout import Sheet, sheet_in
from cyclic_dash.studies.sheets.printouts import bare
from cyclic_dash.studies.sheets.separators import tables_in
from cyclic_dash.studies.sheets.source import sheet_of_source

__all__ = ["Sheet", "read_sheet"]

LONGEST = 20_000


def read_sheet(text: str, *, formulas: bool = False) -> Sheet:
    """Raises Unreadable."""
    if len(text) > LONGEST:
        raise Unreadable(f"the text is longer than {LONGEST:,} characters")
    text, factor = bare(text)
    if not text.strip():
        return Sheet([])
    if sheet := sheet_of_source(text, formulas):
        return sheet
    faults = []
    for table, commas in tables_in(text, formulas):
        try:
            return sheet_in(table, formulas, commas).times(factor)
        except Doubtful:
            raise
        except Unreadable as fault:
            faults.append(fault)
    raise faults[0]
