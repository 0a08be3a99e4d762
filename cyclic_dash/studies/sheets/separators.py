"""Lines of text as rows of cells, in each way that they could be split."""

import re
from collections.abc import Iterator
from typing import Literal

Table = list[list[str]]
# What a comma between digits may be: a decimal mark for sure, or also the middle of a pair.
Commas = Literal["decimal", "either"]

_QUOTED = re.compile(r'"(?:[^"\n]|"")*+"|(?<![\w)\].])\'[^\'\n]*+\'(?!\w)')
# From the strongest to the weakest. Under any but the last, a comma may mark decimals.
_SEPARATORS: tuple[tuple[str, Commas], ...] = (
    ("\t", "decimal"),
    (r"\|", "decimal"),
    ("&", "decimal"),
    (";", "decimal"),
    (r"\s*,\s+|\s+,", "decimal"),
    (r"\s+", "either"),
    (",", "decimal"),
)


def masked(text: str) -> str:
    """With underscores for whatever lies within quotes or brackets, so as not to split there."""
    marks = list(_QUOTED.sub(lambda found: f'"{"_" * (len(found[0]) - 2)}"', text))
    opened, spans = [], []
    for k, mark in enumerate(marks):
        if mark in "([{":
            opened.append(k)
        elif mark in ")]}" and opened:
            spans.append((opened.pop() + 1, k))
    reached = len(marks) + 1
    for start, end in reversed(spans):
        if end < reached:
            marks[start:end], reached = "_" * (end - start), start
    return "".join(marks)


def split(text: str, separator: str) -> list[str]:
    cuts = [
        0,
        *(k for found in re.finditer(separator, masked(text)) for k in found.span()),
        len(text),
    ]
    return [text[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True)]


def unquoted(cell: str) -> str:
    cell = re.sub(r"^\*\*(.*)\*\*$|^\^(.*)\^$", lambda bold: bold[1] or bold[2] or "", cell.strip())
    return cell[1:-1].replace('""', '"').strip() if _QUOTED.fullmatch(cell) else cell


def cells_of(line: str, separator: str, formulas: bool) -> list[str]:
    if separator == r"\s+":
        line = re.sub(r"(?<=[\w)]) +([/^*]) +(?=[\w(])|(?<=\d) (%)", r"\1\2", line.strip())
        line = re.sub(r"(?<=[\w)]) ([-+]) (?=[\w(])", r"\1", line) if formulas else line
    elif separator == r"\|":
        line = line.strip().removeprefix("|").removesuffix("|")
    return [unquoted(cell) for cell in split(line, separator)]


def tables_in(text: str, formulas: bool) -> Iterator[tuple[Table, Commas]]:
    """The likeliest first. There is always at least one."""
    lines = [line for line in text.split("\n") if line.strip(' \t;,"|')]
    if len(lines) == 1:
        lines = [line for line in split(lines[0], ";") if line.strip()]
    elif all(masked(line).strip().find(";") in (-1, len(line.strip()) - 1) for line in lines):
        lines = [line.rstrip().removesuffix(";") for line in lines]
    # A spreadsheet that opened a file as one column saves each line in quotes.
    if all(re.fullmatch(r'"(?:[^"]|"")*[,;\t](?:[^"]|"")*"', line) for line in lines):
        lines = list(map(unquoted, lines))
    tables = []
    for separator, commas in _SEPARATORS:
        table = [cells_of(line, separator, formulas) for line in lines]
        if (cut := sum(len(row) > 1 for row in table)) > 1 or cut == len(lines):
            tables.append((2 * cut <= len(lines), table, commas))
    yield from ((table, commas) for _, table, commas in sorted(tables, key=lambda each: each[0]))
    if not tables:
        yield [[unquoted(line)] for line in lines], "decimal"
