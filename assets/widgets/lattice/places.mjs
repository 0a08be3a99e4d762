// Where sites lie in the picture, as `Contacts` in models/lattice.py has it for films.

/**
 * From a site to the one in the next row: how far along, and how far down.
 * @param {number} neighbours
 */
export const rowStep = (neighbours) => (neighbours === 6 ? [0.5, Math.sqrt(0.75)] : [0, 1]);

/**
 * The nearest of the hexagons to each pixel. On an outline, its number's bits are flipped.
 * @param {number} size
 * @param {number} width
 * @param {boolean} outlined
 */
export function sitesOfPixels(size, width, outlined) {
  const [shift, rise] = rowStep(6);
  const height = Math.round(width * rise);
  const sites = new Int32Array(width * height);
  /** @param {number} index */
  const wrapped = (index) => ((index % size) + size) % size;
  for (let k = 0; k < sites.length; k++) {
    const x = (((k % width) + 0.5) * size) / width - 0.5;
    const y = ((Math.floor(k / width) + 0.5) * size) / height - 0.5;
    let nearest = Infinity;
    for (let row = Math.floor(y); row <= Math.floor(y) + 1; row++) {
      const column = Math.floor(x - shift * row + 0.5);
      const distance = (x - shift * row - column) ** 2 + (rise * (y - row)) ** 2;
      if (distance >= nearest) continue;
      nearest = distance;
      sites[k] = wrapped(row) * size + wrapped(column);
    }
  }
  if (!outlined) return sites;
  return sites.map((site, k) =>
    site === sites[k + 1] && site === sites[k + width] ? site : ~site,
  );
}
