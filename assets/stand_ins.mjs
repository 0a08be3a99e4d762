// A quick first look's points stand in for a slower feed's, and each goes once its twin has come.
// The two traces name each other in their `meta`, as `standsIn` and `replaces`.

/**
 * @param {any[]} traces
 * @returns {any[]}
 */
export function withoutReplaced(traces) {
  return traces.flatMap((trace) => {
    const key = trace.meta?.standsIn;
    const twin = key && traces.find(({ meta, opacity }) => meta?.replaces === key && opacity === 1);
    if (!twin) return [trace];
    const y = Array.from(trace.y, (height, k) => (Number.isFinite(twin.y[k]) ? null : height));
    return y.some(Number.isFinite) ? [{ ...trace, y }] : [];
  });
}
