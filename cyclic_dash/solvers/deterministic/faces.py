"""The faces of state space that the flow keeps to: sets of species that make no others."""

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model


def probes(scales: Array) -> Array:
    """Positive states of many sizes and no symmetry, with shape (species, probes)."""
    decades = np.random.default_rng(0).uniform(-1, 1, (len(scales), 6)) * [0.5, 0.5, 1, 3, 3, 6]
    return scales[:, None] * 10**decades


def drift_without(model: Model, p: Constants, absent: Array, states: Array) -> Array:
    """At each state with each row's species taken out. The shape is (rows, species, states)."""
    x = np.where(absent.T[..., None], 0.0, states[:, None])
    return np.nan_to_num(np.moveaxis(model.drift(x, p), 0, 1))


def signed_species(model: Model, p: Constants, start: Array, scales: Array) -> Array:
    """Variables of differential equations may be negative, if the equations can take them there."""
    names = {each.products[0][0] for each in model.reactions if each.continuous}
    ruled = np.array([each in names for each in model.species])
    if not names or (start[ruled] < 0).any():
        return ruled
    each = np.arange(len(start))
    inflow = drift_without(model, p, np.eye(len(start), dtype=bool), probes(scales))[each, each]
    return ruled & (inflow[ruled] < 0).any()


def invariant_faces(
    model: Model, p: Constants, scales: Array, signed: Array, most: int
) -> tuple[Array, bool]:
    """Who is present on each, for `most` faces at most, and whether there are no more."""
    states = probes(scales)[:, :2]

    def closures(present: Array) -> Array:
        while True:
            made = present | drift_without(model, p, ~present, states).any(axis=-1)
            if (made == present).all():
                return present
            present = made

    everyone = np.ones(len(signed), bool)
    faces, newest = {everyone.tobytes(): everyone}, signed[None]
    while len(newest) and len(faces) <= most:
        fresh = {face.tobytes(): face for face in closures(newest) if face.tobytes() not in faces}
        faces |= fresh
        larger = (face | one for face in fresh.values() for one in np.eye(len(signed), dtype=bool))
        unseen = {face.tobytes(): face for face in larger if face.tobytes() not in faces}
        newest = np.array(list(unseen.values())[:most])
    return np.array(list(faces.values())[:most]), len(faces) <= most
