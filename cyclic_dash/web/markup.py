"""Text for plotly, which would otherwise read a name as tags, a template or TeX."""

import re

# Tags and references, TeX's dollars, a template's %{…}, and a colour's var(…) (assets/panels.mjs).
_SPECIAL = re.compile(r"[<>&$]|(?<=%)\{|(?<=var)\(")


class Markup(str):
    """Text that plotly may interpret. Whatever a user wrote goes into it through `plain`."""


def plain(text: str) -> Markup:
    """What plotly shows as exactly this text, with its line breaks. Markup is left as it is."""
    if isinstance(text, Markup):
        return text
    return Markup(_SPECIAL.sub(lambda found: f"&#{ord(found[0])};", text).replace("\n", "<br>"))


def spotted(name: str, colour: str) -> Markup:
    """A species' name after a spot of its colour."""
    return Markup(f'<span style="color:{colour}">●</span> {plain(name)}')


def bold(text: str, rest: str = "") -> Markup:
    return Markup(f"<b>{plain(text)}</b>{plain(rest)}")
