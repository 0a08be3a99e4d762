"""What programs, documents and chats put round a matrix."""

import re

from cyclic_dash.models.notation import tidy
from cyclic_dash.studies.parsing import Unreadable

_IDLE_LINE = re.compile(
    r"""\s*(?:
        (?:```|~~~|\#(?![A-Z/]+[!?])|//|%|sep=.\s*$).*      # fences, comments, Excel's hint
      | (?:import|from|using|library)\b[\w\s.,()*]*
      | (?=.*[-=─]{2})[-=+|:\s─┼│]+                          # a table's rules
      | \d+\s*[*x]\s*\d+\s+(?:Matrix|Array|DataFrame|Named|table|double).*
      | \[\d+\ rows\ x\ \d+\ columns\]
    )""",
    re.VERBOSE,
)
_PROMPT = re.compile(
    r"^(?:>>>|\.\.\.|>>|>|julia>|(?:In|Out)\s*\[\d*\](?://\w+)?\s*:?=?:?)(?:\s|$)", re.MULTILINE
)
_ASSIGNMENT = re.compile(r"\A\s*[^\W\d][\w.]*\s*(?:=|<-|:=)\s*?(?:\n|(?=\S))")
# MATLAB prints a common factor above the rows.
_FACTOR = re.compile(r"\A\s*(\d\.\d+e[+-]\d+)\s*\*\s*\n")
_LATEX = (
    (r"(?s)\A.*\\begin\{(?:[pbBvV]?matrix\*?|smallmatrix)\}", ""),
    (r"(?s)\A.*\\begin\{(?:array|tabular)\}\s*\{[^}]*\}", ""),
    (r"(?s)\A.*\\bordermatrix\s*\{(.*)\}.*", r"\1"),
    (r"(?s)\\end\{.*", ""),
    (r"\s*\n\s*", " "),
    (r"\\\\(?:\[[^]]*\])?|\\cr\b", "\n"),
    (r"\\phantom\{[^}]*\}|\\cline\{[^}]*\}", ""),
    (r"\\(?:hline|toprule|midrule|bottomrule|left|right|quad)\b|\\[,;! ]|[$~]", ""),
    (r"\\(?:text\w*|math\w+|mbox|emph)\{([^{}]*)\}", r"\1"),
    (r"\{,\}", "."),
    (r"_\{(\w+)\}", r"_\1"),
    (r"\\[dt]?frac\s*(\d)(\d)", r"\1/\2"),
    (r"\\[dt]?frac\{(-?[\w.\\]+)\}\{([\w.\\]+)\}", r"\1/\2"),
    (r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)"),
    (r"\\(?:cdot|times)\b", "*"),
    (r"\^\{([-\d.]+)\}", r"^\1"),
    (r"\\(?:var)?(?=[A-Za-z])|\\(?=%)", ""),
    (r"\{", "("),
    (r"\}", ")"),
    (r"&", "\t"),
)


def bare(text: str) -> tuple[str, str]:
    """The matrix alone, and the factor that its entries lack, if any."""
    if re.search(r"\d[¼-¾⅐-⅞]", text):
        raise Unreadable("it has a mixed fraction; write 3/2 or 1.5")
    text = _PROMPT.sub("", tidy("\n".join(text.splitlines())).replace("—", "-").replace("│", "|"))
    text = "\n".join(line for line in text.split("\n") if not _IDLE_LINE.fullmatch(line))
    if re.search(r"\\(?:begin|bordermatrix|\\)", text):
        for pattern, replacement in _LATEX:
            text = re.sub(pattern, replacement, text)
        return text, ""
    text = _ASSIGNMENT.sub("", re.sub(r"\A\s*`([^`]+)`\s*\Z", r"\1", text))
    # Mathematica's exponents, Julia's fractions, and MATLAB's continued lines.
    text = re.sub(r"(?<=\d)//(?=\d)", "/", text.replace("*^", "e")).replace("...\n", " ")
    factor = _FACTOR.match(text)
    return (text[factor.end() :], factor[1]) if factor else (text, "")
