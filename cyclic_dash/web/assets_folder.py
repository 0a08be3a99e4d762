"""Where the browser's side is."""

from pathlib import Path


def assets_folder() -> Path:
    """Inside the package in a wheel, and at the top of a checkout."""
    packaged = Path(__file__).with_name("assets")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "assets"
