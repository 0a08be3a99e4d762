"""A value that comes in a file. Only the command line and Python name one, and never a request."""

import codecs
from os import PathLike
from pathlib import Path

from cyclic_dash.studies.params import Refusal

LARGEST_FILE = 2 * 1024**2
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def text_in(parameter: str, path: str | PathLike[str]) -> str:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Refusal(parameter, f"the file {path} can't be read: {cause}.") from None
    return decoded(parameter, content)


def decoded(parameter: str, content: bytes) -> str:
    """The text of a file as editors and spreadsheets save it: Unicode, or else Windows-1252."""
    if len(content) > LARGEST_FILE:
        raise Refusal(parameter, f"the file is larger than {LARGEST_FILE // 1024**2} MB.")
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if not encoding and (content[:1] == b"\0") != (content[1:2] == b"\0"):
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    if "\0" in text:
        raise Refusal(parameter, "the file is not text. Save it as plain text or as CSV.")
    if not text.strip():
        raise Refusal(parameter, "the file is empty.")
    return text
