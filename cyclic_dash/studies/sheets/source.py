"""A matrix in the source of Python, R, MATLAB, Mathematica or Julia, or in JSON.

Brackets and a few constructors are recognised by their shape. Nothing is run.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from cyclic_dash.models.notation import quoted
from cyclic_dash.studies.parsing import Unreadable
from cyclic_dash.studies.sheets.layout import Sheet, sheet_in, sheet_of
from cyclic_dash.studies.sheets.separators import (
    cells_of,
    masked,
    split,
    tables_in,
    unquoted,
)

DEEPEST = 6
_ENDING = re.compile(r"(?:\s*(?:;|//\s*\w+|\.astype\([\w.]*\)|\.tolist\(\)))+\s*\Z")
_TRANSPOSE = re.compile(r"(?<=[)\]])(?:\.T|\.?'|\.transpose\(\))\Z")
_RESHAPE = re.compile(r"\.reshape\(\(?\s*(\d+|-1)\s*,\s*(\d+|-1)\s*\)?\)\Z")
_CONSTRUCTORS = {"array", "asarray", "matrix", "mat", "tensor", "matrixform", "tableform", "grid"}
_CONSTRUCTORS |= {
    "dataframe",
    "data.frame",
    "rbind",
    "cbind",
    "vstack",
    "t",
    "transpose",
    "reshape",
}


def sheet_of_source(text: str, formulas: bool, depth: int = 0) -> Sheet | None:
    """None if the text is not of this kind. Raises Unreadable."""
    text = _ENDING.sub("", re.sub(r"(?m)[ \t]+[#%] .*$", "", text).strip())
    if depth > DEEPEST:
        raise Unreadable("its brackets are nested too deeply")
    if turned := _TRANSPOSE.search(text):
        sheet = sheet_of_source(text[: turned.start()], formulas, depth + 1)
        return sheet and sheet.transposed()
    if shape := _RESHAPE.search(text):
        flat = _flat(text[: shape.start()])
        return _filled(flat, *(int(each) if each != "-1" else 0 for each in shape.groups()))
    if not (call := _call(text)):
        rows = _groups(text)
        return _from_rows(rows, formulas) if len(rows) > 1 and _are_rows(text) else None
    name, bracket, inner = call
    if bracket == "{" and len(split(inner, ":")) > 1:
        return _from_mapping(inner, formulas, of_columns=False)
    if name in _CONSTRUCTORS:
        return _from_call(name, inner, formulas, depth)
    if name and bracket == "(":
        raise Unreadable(f"{quoted(name)} can't be read. Paste the matrix itself")
    if _are_rows(inner):
        return _from_rows(_groups(inner), formulas)
    lines = "\n".join(split(inner, "[;\n]"))
    table, commas = next(tables_in(lines, formulas))
    return (
        sheet_in(table, False, commas)
        if '"' in inner
        else sheet_of([[c for c in row if c] for row in table], (), (), commas)
    )


def _call(text: str) -> tuple[str, str, str] | None:
    """If one pair of brackets ends the text: the name before them, their kind and content."""
    text = text.strip()
    found = re.fullmatch(r"([^\W\d][\w.]*|)\s*(?:\{_*\}(?=[(\[]))?([(\[{])(_*)[)\]}]", masked(text))
    if not found:
        return None
    name = found[1].lower()
    return (
        name if name == "data.frame" else name.rpartition(".")[2],
        found[2],
        text[slice(*found.span(3))],
    )


def _groups(text: str) -> list[str]:
    return [text[slice(*found.span(1))] for found in re.finditer(r"[(\[{](_*)[)\]}]", masked(text))]


def _are_rows(text: str) -> bool:
    """Whether it is bracketed rows alone. Lines of several brackets each are rows of pairs."""
    mask = re.sub(r"(?:np\.)?array|\bc(?=\()", "", masked(text))
    if not re.fullmatch(r"(?:[\s,;]*+[(\[{]_*+[)\]}])++[\s,;]*", mask):
        return False
    lines = [
        len(re.findall(r"[(\[{]", line)) for line in re.split("[;\n]", mask) if line.strip(" ,")
    ]
    return len(lines) == 1 or max(lines) == 1 or "(" not in mask


def _items(text: str, formulas: bool = False) -> list[str]:
    text = " ".join(text.split())
    spaced = "," not in masked(text) or re.fullmatch(r"(?:[-\d]+(?:,\d+)? )+[-\d]+(?:,\d+)?", text)
    separator = ";" if ";" in masked(text) else r"\s+" if spaced else ","
    return [cell for cell in cells_of(text, separator, formulas) if cell]


def _flat(text: str) -> list[str]:
    """The items of a list, within any constructors."""
    for _ in range(DEEPEST):
        if not (call := _call(text)):
            break
        text = split(call[2], r",\s*dtype\s*=")[0]
    return _items(text)


def _from_rows(rows: list[str], formulas: bool) -> Sheet:
    table = [_items(row, formulas) for row in rows]
    if re.search("[\"']", "".join(rows)):
        blank = [[""] * (not unquoted(split(rows[0], ",")[0])) + table[0], *table[1:]]
        return sheet_in(blank, formulas, "decimal")
    return sheet_of(table, (), ())


def _filled(items: list[str], height: int, width: int, *, by_row: bool = True) -> Sheet:
    height, width = height or len(items) // max(width, 1), width or len(items) // max(height, 1)
    if height * width != len(items) or not items:
        raise Unreadable(f"{len(items)} entries don't fill {height} rows of {width}")
    cells = [
        items[k * width : (k + 1) * width] if by_row else items[k::height] for k in range(height)
    ]
    return sheet_of(cells, (), ())


def _arguments(inner: str) -> Iterator[tuple[str, str]]:
    for argument in filter(str.strip, split(inner, ",")):
        *name, value = split(argument, "=>?")
        yield unquoted(name[0]) if name else "", value.strip()


def _from_mapping(inner: str, formulas: bool, *, of_columns: bool) -> Sheet:
    entries = _mapping(inner)
    if "data" in entries:
        sheet = sheet_of_source(entries["data"], formulas, DEEPEST) or Sheet([[""]])
        return _labelled(sheet, entries.get("index", ""), entries.get("columns", ""))
    if not of_columns:
        raise Unreadable("a mapping is ambiguous, because its keys may name rows or columns")
    inners = [_mapping(each[1:-1]) if each.startswith("{") else None for each in entries.values()]
    if inners[0] and all(each and each.keys() == inners[0].keys() for each in inners):
        columns = [[each[key] for key in inners[0]] for each in inners if each]
        return sheet_of(columns, list(entries), list(inners[0])).transposed()
    return sheet_of([_flat(each) for each in entries.values()], list(entries), ()).transposed()


def _mapping(inner: str) -> dict[str, str]:
    pairs = [split(each, ":") for each in split(inner, ",") if each.strip()]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise Unreadable("its braces hold neither rows nor pairs of a name and a value")
    return {unquoted(key): value.strip() for key, value in pairs}


def _labelled(sheet: Sheet, rows: str, columns: str) -> Sheet:
    down, across = (_flat(each) if _call(each) else () for each in (rows, columns))
    checked = sheet_of(sheet.cells, down or sheet.rows, across or sheet.columns)
    return replace(sheet, rows=checked.rows, columns=checked.columns)


def _from_call(name: str, inner: str, formulas: bool, depth: int) -> Sheet:
    arguments = list(_arguments(inner))
    named, given = dict(arguments), [value for key, value in arguments if not key]
    first = named.get("data") or (given or [""])[0]
    if name == "reshape" and ("=" in inner or len(given) != 3):
        raise Unreadable(
            "“reshape” fills rows in NumPy and columns elsewhere. Paste the matrix itself"
        )
    if name in ("rbind", "cbind", "data.frame") or (name == "dataframe" and not first):
        lists = [(key, value) for key, value in arguments if key != "row.names" and _call(value)]
        sheet = sheet_of(
            [_flat(value) for _, value in lists] or [[""]], [key for key, _ in lists], ()
        )
        return _labelled(
            sheet if name == "rbind" else sheet.transposed(), named.get("row.names", ""), ""
        )
    if (name == "matrix" and first.startswith("c(")) or name == "reshape":
        # R, MATLAB and Julia fill a matrix column by column.
        rest = iter(given[1:] if first in given else given)
        height, width, by_row = (named.get(k) or next(rest, "") for k in ("nrow", "ncol", "byrow"))
        sizes = [int(each) if each.isdecimal() and len(each) < 4 else 0 for each in (height, width)]
        sheet = _filled(_flat(first), *sizes, by_row=by_row in ("TRUE", "T"))
        labels = [value for _, value in _arguments((_call(named.get("dimnames", "")) or "   ")[2])]
        return _labelled(sheet, *[*labels, "", ""][:2])
    if name == "dataframe" and first.startswith("{"):
        sheet = _from_mapping(first[1:-1], formulas, of_columns=True)
    elif first[:1] in "\"'":
        sheet = sheet_of_source(f"[{unquoted(first)}]", formulas, depth + 1) or Sheet([[""]])
    elif found := sheet_of_source(first, formulas, depth + 1):
        sheet = found.transposed() if name in ("t", "transpose") else found
    else:
        raise Unreadable(f"{quoted(first)} is not a matrix. Paste the matrix itself")
    if name != "dataframe":
        return sheet
    index, columns = (
        named.get(k) or "".join(given[n : n + 1]) for n, k in ((1, "index"), (2, "columns"))
    )
    return _labelled(sheet, index, columns)
