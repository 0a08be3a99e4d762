"""The live lattice's frames, for assets/widgets/lattice/reel.mjs.

The server keeps nothing. The browser sends its latest frame and gets the next few, so any worker
can answer, a restart loses nothing, and a page that does not ask costs nothing.
"""

import math
import time
import zlib
from functools import partial
from typing import Annotated, Any

import numpy as np
import orjson
from flask import Response, abort
from pydantic import Field

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.ode import State, finish
from cyclic_dash.solvers.kernels.threads import in_parallel
from cyclic_dash.solvers.lattice.attempts import ATTEMPTS_PER_CALL, Lattice
from cyclic_dash.studies.lattice.approximations import Approximation, approximations
from cyclic_dash.studies.lattice.lattice_setup import Setup
from cyclic_dash.studies.params import Refusal
from cyclic_dash.web.pages.lattice.finding import finding_of
from cyclic_dash.web.pages.lattice.messages import Header, one_lattice, pack, read_message

# With ATTEMPTS_PER_CALL, these hold a reply to about 0.1 s: its sites to compress, and the time
# that the approximations are integrated for, in attempts at each site.
SITES_PER_REPLY = 2**22
SWEEPS_PER_REPLY = 1000
THEORY_SECONDS = 0.05
# With fewer changed bytes than this share, a frame goes as its change from the last.
FEW_CHANGES = 0.3
# Beyond this a float can't give the number of attempts exactly.
MOST_ATTEMPTS = 2**51

Logs = list[Annotated[float, Field(le=1e-9)] | None]


class Ask(Header):
    """Without a lattice after it, this asks for the starting one."""

    # The parameters, as text.
    values: dict[str, str] = Field({})
    epoch: float = Field(0, ge=0, le=MOST_ATTEMPTS)
    # The epochs from one frame to the next, and the most frames that are wanted.
    step: float = Field(1, gt=0, le=1e6)
    frames: int = Field(1, ge=0, le=120)
    # Whether the finding is wanted, of the lattice that the frames go on from.
    describe: bool = False
    # Each approximation's state, with null for −∞. One that is missing starts from the lattice.
    theory: dict[str, Logs] = Field({})


def next_frames() -> Response:
    ask, packed = read_message(Ask)
    began = time.monotonic()
    try:
        setup = Setup.read(ask.values)
        (reply,) = in_parallel([partial(_reply, ask, setup, packed)])
    except Refusal as refusal:
        abort(400, str(refusal))
    # What is left of the browser's wait is the link's.
    spent = {"Server-Timing": f"frames;dur={1000 * (time.monotonic() - began):.0f}"}
    return Response(reply, mimetype="application/octet-stream", headers=spent)


def _reply(ask: Ask, setup: Setup, packed: bytes) -> bytes:
    lattice = _resume(ask, setup, packed) if packed else setup.new_lattice()
    stops = _stops(ask, lattice) if packed else [0]
    finding = finding_of(lattice.cells, setup) if ask.describe else None
    frames = _with_theory(ask, setup, lattice, stops) if stops else []
    before, lattices = pack(lattice.cells, lattice.moves.species), []
    for frame, stop in zip(frames, stops, strict=True):
        lattice.advance_to(stop)
        now = pack(lattice.cells, lattice.moves.species)
        frame["change"] = bool(packed and np.count_nonzero(now != before) < FEW_CHANGES * now.size)
        lattices.append((now ^ before if frame["change"] else now).tobytes())
        before = now
    # Sites repeat in runs and hardly otherwise, so searching for longer matches gains nothing.
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    header = orjson.dumps({"frames": frames, "finding": finding}) + b"\n"
    return b"".join([*map(deflater.compress, [header, *lattices]), deflater.flush()])


def _with_theory(
    ask: Ask, setup: Setup, lattice: Lattice, stops: list[int]
) -> list[dict[str, Any]]:
    per_epoch = lattice.moves.per_epoch
    frames: list[dict[str, Any]] = [{"epoch": stop / per_epoch, "theory": {}} for stop in stops]
    times = (np.array(stops) - lattice.attempts) / per_epoch
    for name, theory in approximations(setup.rule, setup.web(), setup.contacts()).items():
        start = _state(theory, ask.theory.get(name), lattice.grid)
        orbit = finish(theory.following(start, times, budget=THEORY_SECONDS))
        # An orbit that ends early leaves the last frames without, and so starts afresh.
        shares = theory.to_shares(orbit.densities).clip(0, 1).round(7)
        for frame, logs, share in zip(frames, orbit.logs.T, shares.T, strict=False):
            frame["theory"][name] = {"logs": logs.tolist(), "shares": share.tolist()}
    return frames


def _resume(ask: Ask, setup: Setup, packed: bytes) -> Lattice:
    cells, moves = one_lattice(packed, setup), setup.moves()
    if ask.epoch * moves.per_epoch > MOST_ATTEMPTS:
        raise Refusal("epoch", "the lattice's clock has run out. Reset it.")
    return Lattice(moves, setup.streams(1)[0], cells, round(ask.epoch * moves.per_epoch))


def _stops(ask: Ask, lattice: Lattice) -> list[int]:
    """The attempts at which frames are taken. If even one step is too long, it is cut short."""
    sites = lattice.cells.size
    count = np.arange(1, min(ask.frames, SITES_PER_REPLY // sites) + 1)
    ahead = np.maximum(np.round(count * ask.step * lattice.moves.per_epoch), count)
    budget = min(ATTEMPTS_PER_CALL, SWEEPS_PER_REPLY * sites)
    allowed = ahead[ahead <= budget].tolist() or [budget] * bool(ask.frames)
    return [lattice.attempts + int(each) for each in allowed]


def _state(theory: Approximation, given: Logs | None, grid: Array) -> State:
    if given is None:
        return theory.start(grid)
    logs = np.array([-math.inf if each is None else each for each in given])
    if len(logs) != len(theory.model.species) or abs(math.fsum(map(math.exp, logs)) - 1) > 1e-6:
        raise Refusal(
            "theory", f"{len(theory.model.species)} densities that add up to 1 are needed."
        )
    return State.of_logs(logs)
