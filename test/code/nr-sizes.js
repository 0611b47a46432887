import { nrLengthRange } from '../../src/nr/sizes.ts';
import { uniforms } from '../support/numbers.js';

/** Seeded sizes over a chain's whole range, as many short as long. */
export function drawNrSizes(nr, count, seed) {
  const next = uniforms(seed);
  const between = ([least, most]) => Math.min(most, Math.floor(least * ((most + 1) / least) ** (next() ** 1.5)));
  return Array.from({ length: count }, () => {
    const k = between(nr === 'uci' ? [12, 1706] : [1, 140]);
    return { nr, k, e: between(nrLengthRange(nr, k)), ...(nr === 'dci' && { rnti: Math.floor(next() * 65536) }) };
  });
}

/** Both sides of the standard's thresholds, and its extremes. */
export const EDGE_SIZES = [
  { nr: 'pbch', k: 32, e: 864 },
  ...[
    [12, 21],
    [19, 28],
    [12, 207],
    [12, 208],
    [19, 8192],
    [20, 31],
    [20, 32],
    [24, 96],
    [300, 768],
    [359, 1088],
    [360, 1087],
    [360, 1088],
    [361, 1089],
    [1012, 1023],
    [1013, 1036],
    [1013, 2048],
    [1705, 2049],
    [1706, 1728],
    [1706, 16385],
  ].map(([k, e]) => ({ nr: 'uci', k, e })),
  ...[
    [1, 36],
    [11, 108],
    [12, 108],
    [140, 164],
    [140, 8192],
    [39, 432],
  ].map(([k, e]) => ({ nr: 'dci', k, e, rnti: 0xbeef })),
];
