import io
import struct

import numpy as np
import pytest
from flask import Flask
from PIL import Image, ImageSequence

from cyclic_dash import run
from cyclic_dash.solvers.lattice.attempts import ATTEMPTS_PER_CALL
from cyclic_dash.web.pages.lattice import ROUTES
from tests.support.lattice import ask_after, frames_in, message

PALETTE = [232, 96, 44, 37, 99, 201, 88, 201, 165, 20, 24, 33]
SMALL = {"size": "6"}
FIVE = {
    "invasions": "0 1 .5 0 0; 0 0 1 .4 0; 0 0 0 1 .3; .2 0 0 0 1; 1 .1 0 0 0",
    "neighbours": "6",
    "shortcuts": "0.1",
}
ROCKS = bytes(9)


@pytest.fixture(scope="module")
def client():
    server = Flask(__name__)
    server.register_blueprint(ROUTES)
    return server.test_client()


def next_frames(client, frame, values, step=1, frames=1):
    return frames_in(
        client.post("/_lattice/frames", data=ask_after(frame, values, step, frames)).data, frame
    )


def sites(frame, size):
    bits = 2 if 2 * len(frame["cells"]) < size**2 else 4
    packed = np.frombuffer(frame["cells"], np.uint8)[:, None]
    return (packed >> np.arange(0, 8, bits) & 2**bits - 1).ravel()[: size**2]


@pytest.mark.parametrize("rule", ["invasion", "mobile"])
@pytest.mark.parametrize("web", [{"rates": "0.5,1.3,1"}, FIVE], ids=["three", "five"])
def test_a_live_run_is_the_studys_however_it_is_batched(client, rule, web):
    values = {"rule": rule, "size": "37", "mobility": "1e-3", "seed": "5", **web}
    (frame,) = next_frames(client, None, values)
    for step, count in ((0.37, 7), (1e-9, 2), (2.5, 3)):
        frame = next_frames(client, frame, values, step, count)[-1]
    frame = next_frames(client, frame, values, (20 - frame["epoch"]) / 3, 3)[-1]

    tables = run("lattice", **values, epochs=20).tables
    assert frame["epoch"] == 20
    assert (sites(frame, 37) == tables["lattice"]["state"]).all()
    assert set(frame["theory"]) == set(tables) - {"shares", "lattice"}
    for name, theory in frame["theory"].items():
        assert theory["shares"][0] == pytest.approx([*tables[name].values()][1][-1], abs=1e-6)


def test_one_request_does_a_bounded_amount_of_work(client):
    values = {"rule": "mobile", "size": "1024", "mobility": "0.1"}
    (first,) = next_frames(client, None, values)
    (cut,) = next_frames(client, first, values, 1e6, 120)
    assert cut["epoch"] * 1024**2 * (1 + 0.1 * 1024**2 / 2) == pytest.approx(ATTEMPTS_PER_CALL)
    assert len(next_frames(client, first, values, 1e-9, 120)) == 4


def test_an_approximation_that_leaves_its_range_starts_again_from_the_lattice(client):
    values = {"size": "64", "start": "0.6,0.2,0.2"}
    (first,) = next_frames(client, None, values)
    last = next_frames(client, first, values, 100, 9)[-1]
    assert list(last["theory"]) == ["mean field"]
    (after,) = next_frames(client, last, values, 1e-9)
    shares = np.bincount(sites(last, 64)) / 64**2
    assert after["theory"]["pair approximation"]["shares"] == pytest.approx(shares, abs=1e-3)


@pytest.mark.parametrize(
    ("route", "body", "named"),
    [
        ("frames", b"", "request"),
        ("frames", b" " * (2**20 + 1), "first line"),
        ("frames", message({"values": {"size": "2000"}}), "size"),
        ("frames", message({"values": {"speed": "1"}}), "speed"),
        ("frames", message({"values": SMALL}, bytes(8)), "size"),
        ("frames", message({"values": SMALL}, b"\xff" * 9), "rule"),
        ("frames", message({"values": SMALL, "frames": 10**6}, ROCKS), "frames"),
        ("frames", message({"values": SMALL, "step": float("nan")}, ROCKS), "step"),
        ("frames", message({"values": SMALL, "epoch": 1e15}, ROCKS), "epoch"),
        (
            "frames",
            message({"values": SMALL, "theory": {"mean field": [0, 0, 0]}}, ROCKS),
            "theory",
        ),
        ("frames", b"{}\nplain", "deflated"),
        ("result.csv", message({"values": SMALL, "samples": [], "altered": False}), "samples"),
        ("film.gif", message({"size": 6}, ROCKS), "zoom"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_is_refused_by_name(client, route, body, named):
    response = client.post(f"/_lattice/{route}", data=body)
    assert response.status_code == 400
    assert named in response.text


@pytest.mark.parametrize("suffix", ["gif", "webp"])
def test_the_pieces_of_a_film_join_into_its_exact_frames(client, suffix):
    values = {"rule": "mobile", "size": "31"}
    frames = next_frames(client, next_frames(client, None, values)[0], values, 1, 5)
    header = {"size": 31, "zoom": 3, "palette": PALETTE, "milliseconds": 50}

    def piece(part, **more):
        body = message({**header, **more}, *(frame["cells"] for frame in part))
        return client.post(f"/_lattice/film.{suffix}", data=body)

    film = piece(frames[:2], first=True).data + piece(frames[2:], first=False).data
    film = (
        film + b";" if suffix == "gif" else film[:4] + struct.pack("<I", len(film) - 8) + film[8:]
    )
    with Image.open(io.BytesIO(film)) as image:
        for frame, picture in zip(frames, ImageSequence.Iterator(image), strict=True):
            expected = np.reshape(PALETTE, (4, 3))[sites(frame, 31).reshape(31, 31)]
            assert (np.array(picture.convert("RGB")) == expected.repeat(3, 0).repeat(3, 1)).all()
            assert (picture.info["duration"], image.info["loop"]) == (50, 0)
    assert piece(frames, first=True, zoom=100).status_code == 400
    assert piece([], first=True).status_code == 400
