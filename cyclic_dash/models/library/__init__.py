"""The models that come with the product, one text file each."""

from dataclasses import replace
from importlib.resources import files

from cyclic_dash.models.model import Model
from cyclic_dash.models.text import read_model

TEXTS = {
    file.name.removesuffix(".txt"): file.read_text("utf-8")
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name)
    if file.name.endswith(".txt")
}


def paper_model(name: str, *, clamped: bool = False) -> Model:
    """One of the few that get kernels of their own."""
    return replace(read_model(TEXTS[name]), inlined=True, clamped=clamped)
