"""The live lattice's messages, as a browser writes and reads them."""

import json
import zlib

import numpy as np


def message(header, *lattices):
    return json.dumps(header).encode() + b"\n" + zlib.compress(b"".join(lattices))


def ask_after(frame, values, step, frames):
    """The request that goes on from a frame, or that asks for the first if there is none."""
    if frame is None:
        return message({"values": values})
    theory = {name: each["logs"] for name, each in frame["theory"].items()}
    header = {"epoch": frame["epoch"], "step": step, "frames": frames, "theory": theory}
    return message({"values": values, **header}, frame["cells"])


def frames_in(reply, before=None):
    """Those that go on from the frame `before`."""
    line, _, packed = zlib.decompress(reply).partition(b"\n")
    frames = json.loads(line)["frames"]
    lattices = np.frombuffer(packed, np.uint8).reshape(len(frames), -1)
    for frame, cells in zip(frames, lattices, strict=True):
        change = np.frombuffer(before["cells"], np.uint8) if frame["change"] else 0
        frame["cells"], before = (cells ^ change).tobytes(), frame
    return frames
