"""Frames that the browser has shown, as an animated GIF or WebP.

A whole film would hold a thread for seconds, so assets/widgets/lattice/film.mjs sends a few frames
at a time and joins the pieces. Both formats are a head followed by independent frames.
"""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import Annotated

from flask import Response, abort
from PIL import GifImagePlugin, Image
from pydantic import Field

from cyclic_dash.models.lattice import Contacts
from cyclic_dash.models.webs import MOST_SPECIES
from cyclic_dash.solvers.kernels.threads import in_parallel
from cyclic_dash.studies.lattice.lattice_setup import SIZE
from cyclic_dash.web.pages.lattice.messages import Header, packed_length, read_message, unpack

PIXELS_PER_PIECE = 2**21

Channel = Annotated[int, Field(ge=0, le=255)]


class Piece(Header):
    size: int = Field(ge=SIZE.low, le=SIZE.high)
    # Pixels along a site's side. A slide show would blur a small picture as it enlarged it.
    zoom: int = Field(ge=1, le=SIZE.high)
    neighbours: int = 4
    # Red, green and blue for each species, and then for an empty site.
    palette: list[Channel] = Field(min_length=9, max_length=3 * MOST_SPECIES + 3)
    milliseconds: int = Field(ge=20, le=10_000)
    first: bool

    @property
    def species(self) -> int:
        return len(self.palette) // 3 - 1


def film_piece(suffix: str) -> Response:
    piece, packed = read_message(Piece)
    length = packed_length(piece.size, piece.species)
    count, surplus = divmod(len(packed), length)
    if surplus or not count:
        abort(400, f"size: each frame needs {length} bytes.")
    if count * max(piece.size * piece.zoom, 256) ** 2 > PIXELS_PER_PIECE:
        abort(400, f"A piece of film can hold {PIXELS_PER_PIECE:,} pixels. Send fewer frames.")
    (encoded,) = in_parallel([partial(_encode, piece, packed, suffix)])
    return Response(encoded, mimetype="application/octet-stream")


def _encode(piece: Piece, packed: bytes, suffix: str) -> bytes:
    pictures, sites = [], Contacts(piece.neighbours).picture(piece.size, piece.size * piece.zoom)
    for cells in unpack(packed, piece.size, piece.species):
        picture = Image.frombytes("P", sites.shape[::-1], cells[sites].tobytes())
        picture.putpalette(piece.palette[: 3 * piece.species + 3])
        pictures.append(picture)
    return b"".join((_gif if suffix == "gif" else _webp)(piece, pictures))


def _gif(piece: Piece, pictures: list[Image.Image]) -> Iterator[bytes]:
    """The browser adds the byte that ends the file."""
    if piece.first:
        yield from GifImagePlugin.getheader(pictures[0].copy(), info={"loop": 0})[0]
    for picture in pictures:
        yield from GifImagePlugin.getdata(picture, duration=piece.milliseconds)


def _webp(piece: Piece, pictures: list[Image.Image]) -> Iterator[bytes]:
    """The container of RFC 9649, section 2. The browser fills in the file's length."""
    extent = b"".join((side - 1).to_bytes(3, "little") for side in pictures[0].size)
    if piece.first:
        animated, for_ever = b"\x02\0\0\0", bytes(6)
        yield b"RIFF\0\0\0\0WEBP" + _chunk(b"VP8X", animated + extent) + _chunk(b"ANIM", for_ever)
    corner, duration, unblended = bytes(6), piece.milliseconds.to_bytes(3, "little"), b"\x02"
    for picture in pictures:
        still = io.BytesIO()
        picture.save(still, "webp", lossless=True, quality=0, method=1)
        # A still picture's one chunk follows the 12 bytes of its own head.
        yield _chunk(b"ANMF", corner + extent + duration + unblended + still.getvalue()[12:])


def _chunk(name: bytes, content: bytes) -> bytes:
    return name + struct.pack("<I", len(content)) + content
