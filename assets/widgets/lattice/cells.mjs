// A lattice as web/pages/lattice/frames.py packs it: four sites to a byte, the first one lowest.

export const STATES = ["rock", "paper", "scissors", "empty"];

/** The fraction of the sites in each state. */
export function sharesOf(cells, size) {
  const bytes = new Uint32Array(256);
  for (let k = 0; k < cells.length; k++) bytes[cells[k]]++;
  // The last byte's padding reads as rock.
  const counts = [size * size - 4 * cells.length, 0, 0, 0];
  bytes.forEach((count, byte) => {
    for (let shift = 0; shift < 8; shift += 2) counts[(byte >> shift) & 3] += count;
  });
  return counts.map((count) => count / (size * size));
}

/** Fills a disc, which wraps round the torus. The dab's place and radius are in sites. */
export function paint(cells, size, { row, column, radius, state }) {
  const reach = Math.floor(radius);
  for (let down = -reach; down <= reach; down++) {
    for (let across = -reach; across <= reach; across++) {
      if (down * down + across * across > radius * radius) continue;
      const site = ((row + down + size) % size) * size + ((column + across + size) % size);
      const shift = 2 * (site & 3);
      cells[site >> 2] = (cells[site >> 2] & ~(3 << shift)) | (state << shift);
    }
  }
}
