"""The live lattice's frames, for assets/widgets/lattice/reel.mjs.

The server keeps nothing. The browser sends its latest frame and gets the next few, so any worker
can answer, a restart loses nothing, and a page that does not ask costs nothing.

A message is a line of JSON followed by lattices, at four sites to a byte. Only replies are
compressed, so a request never unpacks to more than four times its length.
"""

import math
import zlib
from functools import partial
from typing import Annotated, Any, TypeVar

import numpy as np
import orjson
from flask import Response, abort, request
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cyclic_dash.models.lattice import EMPTY
from cyclic_dash.models.model import Array
from cyclic_dash.models.pairs import bonds_on
from cyclic_dash.solvers.kernels.threads import in_parallel
from cyclic_dash.solvers.lattice.attempts import ATTEMPTS_PER_CALL, Lattice
from cyclic_dash.studies.lattice.approximations import Approximation, approximations
from cyclic_dash.studies.lattice.lattice_setup import Setup
from cyclic_dash.studies.params import Refusal

LONGEST_HEADER = 4096
# With ATTEMPTS_PER_CALL, these hold a reply to about 0.1 s: its sites to compress, and the time
# that the approximations are integrated for, in attempts at each site.
SITES_PER_REPLY = 2**22
SWEEPS_PER_REPLY = 1000
# Beyond this a float can't give the number of attempts exactly.
MOST_ATTEMPTS = 2**51

Logs = list[Annotated[float, Field(le=1e-9)] | None]


class Header(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Ask(Header):
    """Without a lattice after it, this asks for the starting one."""

    # The parameters, as text.
    values: dict[str, str] = {}
    epoch: float = Field(0, ge=0, le=MOST_ATTEMPTS)
    # The epochs from one frame to the next, and the most frames that are wanted.
    step: float = Field(1, gt=0, le=1e6)
    frames: int = Field(1, ge=1, le=120)
    # Each approximation's state, with null for −∞. One that is missing starts from the lattice.
    theory: dict[str, Logs] = {}


H = TypeVar("H", bound=Header)


def read_message(header: type[H]) -> tuple[H, bytes]:
    line, _, rest = request.get_data().partition(b"\n")
    if len(line) > LONGEST_HEADER:
        abort(400, f"The request's first line is longer than {LONGEST_HEADER} bytes.")
    try:
        return header.model_validate_json(line), rest
    except ValidationError as error:
        fault = error.errors()[0]
        abort(400, f"{'.'.join(map(str, fault['loc'])) or 'request'}: {fault['msg']}.")


def packed_length(size: int) -> int:
    return math.ceil(size**2 / 4)


def pack(cells: Array) -> bytes:
    """The first of a byte's four sites is in its lowest two bits."""
    fours = np.frombuffer(cells.tobytes() + bytes(-cells.size % 4), "<u4")
    # The product gathers the low bits of all four bytes into the top one.
    return (fours * np.uint32(0x01041040) >> 24).astype(np.uint8).tobytes()


def unpack(packed: bytes, size: int) -> Array:
    """Shape (lattices, sites)."""
    sites = np.frombuffer(packed, np.uint8).astype("<u4")
    sites |= sites << 12
    sites |= sites << 6
    sites &= 0x03030303
    return sites.view(np.uint8).reshape(-1, 4 * packed_length(size))[:, : size**2]


def next_frames() -> Response:
    ask, packed = read_message(Ask)
    try:
        setup = Setup.read(ask.values)
        (reply,) = in_parallel([partial(_reply, ask, setup, packed)])
    except Refusal as refusal:
        abort(400, str(refusal))
    return Response(reply, mimetype="application/octet-stream")


def _reply(ask: Ask, setup: Setup, packed: bytes) -> bytes:
    lattice = _resume(ask, setup, packed) if packed else setup.new_lattice()
    stops = _stops(ask, lattice) if packed else [0]
    per_epoch = lattice.moves.per_epoch
    frames: list[dict[str, Any]] = [{"epoch": stop / per_epoch, "theory": {}} for stop in stops]
    if setup.rule == "invasion":
        times = (np.array(stops) - lattice.attempts) / per_epoch
        for name, theory in approximations(setup.rates).items():
            orbit = theory.follow(_state(theory, ask.theory.get(name), lattice), times)
            shares = theory.to_shares(orbit.densities)
            # An orbit that ends early leaves the last frames without, and so starts afresh.
            for frame, logs, share in zip(frames, orbit.logs.T, shares.T, strict=False):
                frame["theory"][name] = {"logs": logs.tolist(), "shares": share.tolist()}
    # Sites repeat in runs and hardly otherwise, so searching for longer matches gains nothing.
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    pieces = [deflater.compress(orjson.dumps(frames) + b"\n")]
    for stop in stops:
        lattice.advance_to(stop)
        pieces.append(deflater.compress(pack(lattice.cells)))
    return b"".join([*pieces, deflater.flush()])


def _resume(ask: Ask, setup: Setup, packed: bytes) -> Lattice:
    if len(packed) != packed_length(setup.size):
        raise Refusal("size", f"it needs {packed_length(setup.size)} bytes, not {len(packed)}.")
    cells, moves = unpack(packed, setup.size)[0], setup.moves()
    if setup.rule == "invasion" and cells.max() == EMPTY:
        raise Refusal("rule", "the invasion rule has no empty sites.")
    if ask.epoch * moves.per_epoch > MOST_ATTEMPTS:
        raise Refusal("epoch", "the lattice's clock has run out. Reset it.")
    return Lattice(moves, setup.streams(1)[0], cells, round(ask.epoch * moves.per_epoch))


def _stops(ask: Ask, lattice: Lattice) -> list[int]:
    """The attempts at which frames are taken. If even one step is too long, it is cut short."""
    sites = lattice.cells.size
    count = np.arange(1, min(ask.frames, SITES_PER_REPLY // sites) + 1)
    ahead = np.maximum(np.round(count * ask.step * lattice.moves.per_epoch), count)
    budget = min(ATTEMPTS_PER_CALL, SWEEPS_PER_REPLY * sites)
    return [lattice.attempts + int(each) for each in ahead[ahead <= budget].tolist() or [budget]]


def _state(theory: Approximation, given: Logs | None, lattice: Lattice) -> Array:
    if given is None:
        return theory.start(bonds_on(lattice.grid))
    logs = np.array([-math.inf if each is None else each for each in given])
    if len(logs) != len(theory.model.species) or abs(math.fsum(map(math.exp, logs)) - 1) > 1e-6:
        raise Refusal(
            "theory", f"{len(theory.model.species)} densities that add up to 1 are needed."
        )
    return logs
