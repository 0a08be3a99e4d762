"""What one cell holds: a number, a formula, a pair of either, or words."""

import re

from cyclic_dash.models.notation import NAME, Misspelt, quoted, read_formula
from cyclic_dash.studies.parsing import Unreadable
from cyclic_dash.studies.sheets.separators import Commas, Table, split

_DIGITS = r"[+-]?(?:\d++(?:[.,_'’ ]\d{3}(?!\d))*+(?:[.,]\d*+)?|\.\d++)(?:[eE][+-]?\d++)?"
_NUMBER = re.compile(rf"{_DIGITS}(?:\s*[/^*]\s*{_DIGITS})*+\s*%?")
_MONEY = re.compile(r"(?<![^+-])[$€£¥]\s*(?=[-\d])|(?<=\d)\s*[$€£¥]$")
_WRAPPED = re.compile(r"(?:np|numpy)\.(?:float|int)\d*\((.*)\)|(\d+)L")


class Doubtful(Unreadable):
    """The table was found, and its entries read in two ways."""


def plain(cell: str) -> str:
    """Without a currency's sign, or a programming language's type."""
    wrapped = _WRAPPED.fullmatch(cell)
    return _MONEY.sub("", wrapped[1] or wrapped[2] or "" if wrapped else cell)


def pair_in(cell: str) -> list[str] | None:
    """Two payoffs that can't be one number with a decimal comma."""
    bracketed = re.fullmatch(r"[(\[{](.*)[)\]}]", cell, re.DOTALL)
    if bracketed and ")" in bracketed[1].partition("(")[0]:
        bracketed = None
    parts = [plain(each.strip()) for each in split(bracketed[1] if bracketed else cell, "[,;]")]
    decimal = re.fullmatch(r"[+-]?[\d.' ]*\d,\d+(?:\.\d+)?(?:[eE][+-]?\d+)?\s*%?", cell)
    if decimal and "." in cell and not re.search(r"\d[.,]\d{3}[.,]\d", cell):
        decimal = None
    return parts if len(parts) == 2 and not decimal else None


def is_number(cell: str) -> bool:
    """Or a pair of them. Whether it is a sound one is for its field to say."""
    return all(_NUMBER.fullmatch(each) for each in pair_in(cell) or [cell.strip("() ")])


def is_formula(cell: str) -> bool:
    if is_number(cell):
        return True
    try:
        for each in pair_in(cell) or [cell]:
            read_formula(each)
    except Misspelt:
        return False
    return not re.fullmatch("(?i)[+-]?(?:nan|n/?a|inf|null|none|true|false)", cell)


def is_word(cell: str) -> bool:
    """It could be a label, though perhaps also a formula."""
    return bool(re.match(NAME, cell)) and not re.search(r"[*/^]|\b.[-+]|[-+].\b", cell)


def unpaired(cells: Table, commas: Commas) -> tuple[Table, Table | None]:
    """The entries with decimal points, and the column player's if they came in pairs."""
    flat = [cell for row in cells for cell in row]
    for cell in flat:
        if loss := re.fullmatch(r"\(\s*(\d+(?:[.]\d+)?)\s*\)", cell):
            raise _loss_or_group(cell, loss[1])
    pairs = [cell for cell in flat if pair_in(cell)]
    bare = [cell for cell in flat if re.fullmatch(r"[+-]?\d+,\d+", cell)]
    if pairs and len(pairs) + len(bare) < len(flat):
        if loss := re.fullmatch(r"\((\d+,\d+)\)", pairs[0]):
            raise _loss_or_group(pairs[0], loss[1])
        raise Unreadable(f"{quoted(pairs[0])} is a pair, and other entries are not")
    if pairs or len(bare) == len(flat):
        halves = [[pair_in(cell) or cell.split(",") for cell in row] for row in cells]
        own, other = ([[pair[k] for pair in row] for row in halves] for k in (0, 1))
        if pairs:
            return own, other
        mirrored = other == [list(column) for column in zip(*own, strict=True)]
        padded = any(re.search(r",0\d", cell) for cell in flat)
        if not padded and len(cells) > 1 and (mirrored or commas == "either"):
            example = next((cell for cell in flat if cell != "0,0"), flat[0])
            raise Doubtful(
                f"{quoted(example)} is ambiguous, because it may be a decimal or a pair of "
                f"payoffs; write {example.replace(',', '.')} or ({example})"
            )
    if any(
        not re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in flat if _is_decimal(cell)
    ):
        return [[_with_a_point(cell) for cell in row] for row in cells], None
    return cells, None


def _loss_or_group(cell: str, number: str) -> Unreadable:
    return Doubtful(
        f"{quoted(cell)} is ambiguous, because brackets can group or mark a loss; "
        f"write -{number} or {number}"
    )


def _is_decimal(cell: str) -> bool:
    return bool(
        re.fullmatch(r"[+-]?(?:\d+|\d{1,3}(?:[. ']\d{3})+),\d+(?:[eE][+-]?\d+)?\s*%?", cell)
    )


def _with_a_point(cell: str) -> str:
    """In a table whose decimal mark is a comma."""
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", cell):
        raise Unreadable(
            f"{quoted(cell)} is ambiguous among decimal commas; "
            f"write {cell.replace('.', '')} or {cell.replace('.', ',')}"
        )
    return re.sub(r"[. ']", "", cell).replace(",", ".") if _is_decimal(cell) else cell
