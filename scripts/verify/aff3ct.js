import { compareCurve } from '../verify-support.js';

// Points of the reference curves that the AFF3CT team publishes, as [Eb/N0, frame errors, frames].
const AFF3CT = { rule: 'min-sum', systematic: true, earlyStop: false };
const LONG_CODE = { n: 2048, k: 1723 };
// prettier-ignore
const AFF3CT_CURVES = [
  ['SC (1024, 512), 5G', { construction: '5g', decoder: 'sc' }, [[2, 1371, 13400], [2.5, 501, 31983]]],
  ['SCAN (2048, 1723), 1 iteration', { ...LONG_CODE, decoder: 'scan', iterations: 1 }, [[3.5, 518, 2133], [4, 502, 22441]]],
  ['SCAN (2048, 1723), 4 iterations', { ...LONG_CODE, decoder: 'scan', iterations: 4 }, [[3.5, 508, 3332], [3.75, 503, 11244]]],
];

export default async function aff3ct(backend) {
  for (const generator of ['threefry', 'fast']) {
    for (const [name, options, published] of AFF3CT_CURVES)
      await compareCurve(backend, `${name}, ${generator}`, { ...AFF3CT, ...options, generator }, published, 0.1);
  }
}
