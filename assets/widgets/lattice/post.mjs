// Sends a message to one of the lattice's routes: a line of JSON, and then packed lattices.

import { ROOT } from "../../dom.mjs";

// Long enough for the very first request, which waits for kernels to compile.
const PATIENCE_MILLISECONDS = 60_000;

/** The server has understood the request and declined it, so sending it again is no use. */
export class Refusal extends Error {}

export async function through(transform, bytes) {
  return new Uint8Array(await new Response(new Blob([bytes]).stream().pipeThrough(transform)).arrayBuffer());
}

/** Resolves to the reply's `bytes`, and the seconds that the server was `busy` with it. */
export async function post(route, header, lattices) {
  // AbortSignal.timeout would keep every finished request in memory until its time was up.
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MILLISECONDS);
  try {
    const deflated = await through(new CompressionStream("deflate"), joined(lattices));
    const body = joined([new TextEncoder().encode(`${JSON.stringify(header)}\n`), deflated]);
    const response = await fetch(`${ROOT}_lattice/${route}`, { method: "POST", body, signal: patience.signal });
    if (response.status === 400) throw new Refusal(await response.text());
    if (!response.ok) throw new Error(response.statusText);
    const busy = (response.headers.get("Server-Timing")?.match(/frames;dur=(\d+)/)?.[1] ?? 0) / 1000;
    return { bytes: new Uint8Array(await response.arrayBuffer()), busy };
  } finally {
    clearTimeout(timer);
  }
}

export function joined(pieces) {
  const whole = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}
