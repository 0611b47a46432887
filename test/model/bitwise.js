// SC, SC-flip and lists bit by bit, and the integers of fixed point, as docs/decoders.md defines them.
import { bitLlr } from './scan.js';

export function fixedRule([bits, fraction, innerBits = bits + 2]) {
  const saturated = (value, width) => Math.sign(value) * Math.min(Math.abs(value), 2 ** (width - 1) - 1) + 0;
  return {
    steps: (llr) => saturated(Math.sign(llr) * Math.round(Math.abs(llr) * 2 ** fraction), bits),
    times: (a, b) => (Number.isFinite(a + b) ? saturated(a + b, innerBits) : a + b),
    star: (a, b) => Math.sign(a) * Math.sign(b) * Math.min(Math.abs(a), Math.abs(b)) + 0,
    certain: Infinity,
  };
}

/** A path with one more bit of u. `precode` turns the start of v into the start of u. */
function extended({ u, v }, bit, precode) {
  return { u: [...u, bit], v: [...v, bit ^ precode([...v, 0]).at(-1)] };
}

const unchanged = (v) => v;

/** SC, which inverts its decision on bit channel `flip`. Returns u, v and the size of the LLR behind each bit. */
export function sc({ informationSet }, llrs, rule, flip, precode = unchanged) {
  let path = { u: [], v: [] };
  const margins = llrs.map((_, bit) => {
    const llr = bitLlr(llrs, path.u, rule);
    const frozen = precode([...path.v, 0]).at(-1);
    path = extended(path, informationSet.includes(bit) ? (llr < 0) ^ (bit === flip) : frozen, precode);
    return Math.abs(llr);
  });
  return { ...path, margins };
}

export function scFlip(code, llrs, rule, flips, passes, precode) {
  const first = sc(code, llrs, rule, undefined, precode);
  const weakest = code.informationSet.toSorted((a, b) => first.margins[a] - first.margins[b]).slice(0, flips);
  let [path, attempts] = [first, 1];
  for (; !passes(path) && attempts <= weakest.length; attempts++)
    path = sc(code, llrs, rule, weakest[attempts - 1], precode);
  return { ...path, attempts };
}

/** A min-sum list. Sorting is stable, so ties keep their order. */
export function list({ informationSet }, llrs, rule, size, passes, precode = unchanged) {
  let paths = [{ u: [], v: [], metric: 0 }];
  for (let bit = 0; bit < llrs.length; bit++) {
    const isFree = informationSet.includes(bit);
    paths = paths.flatMap((path) => {
      const llr = bitLlr(llrs, path.u, rule);
      return (isFree ? [0, 1] : [precode([...path.v, 0]).at(-1)]).map((value) => ({
        ...extended(path, value, precode),
        metric: path.metric + Math.max(0, value ? llr : -llr),
      }));
    });
    if (isFree) paths = paths.sort((a, b) => a.metric - b.metric).slice(0, size);
  }
  paths.sort((a, b) => a.metric - b.metric);
  return paths.find(passes) ?? paths[0];
}
