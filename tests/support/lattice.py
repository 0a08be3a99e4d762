"""The live lattice's messages, as a browser writes and reads them."""

import json
import zlib


def message(header, *lattices):
    return json.dumps(header).encode() + b"\n" + b"".join(lattices)


def ask_after(frame, values, step, frames):
    """The request that goes on from a frame, or that asks for the first if there is none."""
    if frame is None:
        return message({"values": values})
    theory = {name: each["logs"] for name, each in frame["theory"].items()}
    header = {"epoch": frame["epoch"], "step": step, "frames": frames, "theory": theory}
    return message({"values": values, **header}, frame["cells"])


def frames_in(reply):
    line, _, packed = zlib.decompress(reply).partition(b"\n")
    frames = json.loads(line)
    length = len(packed) // len(frames)
    return [
        {**frame, "cells": packed[k * length : (k + 1) * length]} for k, frame in enumerate(frames)
    ]
