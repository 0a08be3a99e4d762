"""What the live lattice's routes are sent: a line of JSON, and then lattices, packed and deflated.

Four states take two bits a site, and more take four. A byte's first site is in its lowest bits.
"""

import math
import zlib
from typing import TypeVar

import numpy as np
from flask import abort, request
from pydantic import BaseModel, ConfigDict, ValidationError

from cyclic_dash.models.model import Array
from cyclic_dash.studies.lattice.lattice_setup import Setup
from cyclic_dash.studies.params import Refusal

LONGEST_HEADER = 2**20
MOST_UNPACKED = 2**21


class Header(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


H = TypeVar("H", bound=Header)


def read_message(header: type[H]) -> tuple[H, bytes]:
    line, _, rest = request.get_data().partition(b"\n")
    if len(line) > LONGEST_HEADER:
        abort(400, f"The request's first line is longer than {LONGEST_HEADER} bytes.")
    try:
        packed = zlib.decompressobj().decompress(rest, MOST_UNPACKED + 1)
        return header.model_validate_json(line), packed
    except zlib.error:
        abort(400, "The lattice that follows the first line must be deflated.")
    except ValidationError as error:
        fault = error.errors()[0]
        abort(400, f"{'.'.join(map(str, fault['loc'])) or 'request'}: {fault['msg']}.")


def _sites_in_a_byte(species: int) -> int:
    return 4 if species < 4 else 2


def packed_length(size: int, species: int) -> int:
    return math.ceil(size**2 / _sites_in_a_byte(species))


def pack(cells: Array, species: int) -> Array:
    together = _sites_in_a_byte(species)
    words = np.frombuffer(cells.tobytes() + bytes(-cells.size % together), f"<u{together}")
    # The product gathers the low bits of all a word's bytes into its top one.
    gathered = words * np.uint32(0x01041040) >> 24 if together == 4 else words | words >> 4
    return gathered.astype(np.uint8)


def unpack(packed: bytes, size: int, species: int) -> Array:
    """Shape (lattices, sites)."""
    bits = 8 // _sites_in_a_byte(species)
    whole = np.frombuffer(packed, np.uint8).reshape(-1, packed_length(size, species))
    sites = np.stack([whole >> shift & 2**bits - 1 for shift in range(0, 8, bits)], axis=-1)
    return sites.reshape(len(whole), -1)[:, : size**2]


def one_lattice(packed: bytes, setup: Setup) -> Array:
    """Its cells. Raises Refusal."""
    species = len(setup.web().names)
    if len(packed) != (needed := packed_length(setup.size, species)):
        raise Refusal("size", f"it needs {needed} bytes, not {len(packed)}.")
    (cells,) = unpack(packed, setup.size, species)
    if cells.max() > species - (setup.rule == "invasion"):
        raise Refusal("rule", "a site is in a state that the rule does not have.")
    return cells
