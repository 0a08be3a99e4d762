// A lattice has a byte for each site here, and travels as web/pages/lattice/messages.py packs it.

import { rowStep } from "./places.mjs";

const bitsFor = (species) => (species < 4 ? 2 : 4);

export const packedLength = (size, species) => Math.ceil((size * size * bitsFor(species)) / 8);

export function pack({ cells, size, species }) {
  const [packed, bits] = [new Uint8Array(packedLength(size, species)), bitsFor(species)];
  for (let k = 0; k < cells.length; k++) packed[(k * bits) >> 3] |= cells[k] << ((k * bits) & 7);
  return packed;
}

export function unpack(packed, size, species) {
  const [cells, bits] = [new Uint8Array(size * size), bitsFor(species)];
  const mask = (1 << bits) - 1;
  for (let k = 0; k < cells.length; k++) cells[k] = (packed[(k * bits) >> 3] >> ((k * bits) & 7)) & mask;
  return cells;
}

/** The fraction of the sites in each state, the empty one last. */
export function sharesOf(cells, species) {
  const counts = new Uint32Array(species + 1);
  for (let k = 0; k < cells.length; k++) counts[cells[k]]++;
  return Array.from(counts, (count) => count / cells.length);
}

/** Fills a disc, which wraps round the torus. The dab's place and radius are fractions of the picture. */
export function paint({ cells, size, neighbours }, { place, radius, state }) {
  const [shift, rise] = rowStep(neighbours);
  const row = Math.floor(place[1] * size);
  const column = Math.floor(place[0] * size - shift * row);
  const reach = Math.ceil(2 * radius * size);
  const wrapped = (index) => ((index % size) + size) % size;
  for (let down = -reach; down <= reach; down++) {
    for (let across = -reach; across <= reach; across++) {
      if (Math.hypot(across + shift * down, rise * down) > radius * size) continue;
      cells[wrapped(row + down) * size + wrapped(column + across)] = state;
    }
  }
}
