// Sends a message to one of the lattice's routes: a line of JSON, and then packed lattices.

import { ROOT } from "../../dom.mjs";

// Long enough for the very first request, which waits for kernels to compile.
const PATIENCE_MILLISECONDS = 60_000;

/** The server has understood the request and declined it, so sending it again is no use. */
export class Refusal extends Error {}

export async function post(route, header, lattices) {
  const response = await fetch(`${ROOT}_lattice/${route}`, {
    method: "POST",
    body: joined([new TextEncoder().encode(`${JSON.stringify(header)}\n`), ...lattices]),
    signal: AbortSignal.timeout(PATIENCE_MILLISECONDS),
  });
  if (response.status === 400) throw new Refusal(await response.text());
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

/** A Blob would do, but a browser frees those late, and keeps them on disk meanwhile. */
export function joined(pieces) {
  const whole = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}
