// List decoding by whole leaves, written out literally in f64, with every path kept whole.
import { RULES, transform } from './scan.js';

const xorOf = (bits) => bits.reduce((sum, bit) => sum ^ bit, 0);

/** The LLRs of the word of the node of `size` bits that follows the `known` bits of u. */
function nodeLlrs(llrs, known, size, rule) {
  if (llrs.length === size) return llrs;
  const half = llrs.length / 2;
  const [a, b] = [llrs.slice(0, half), llrs.slice(half)];
  const left = known.length >= half && transform(known.slice(0, half));
  const child = a.map((llr, i) => (left ? rule.times(left[i] ? -llr : llr, b[i]) : rule.star(llr, b[i])));
  return nodeLlrs(child, left ? known.slice(half) : known, size, rule);
}

/** Whether each bit of each leaf carries information. */
function leavesOf(isFree) {
  const free = isFree.filter(Boolean).length;
  const isLeaf = isFree.length <= 4 || (isFree.length <= 32 && (free <= 2 || isFree.slice(1).every(Boolean)));
  return isLeaf
    ? [isFree]
    : [0, 1].flatMap((side) => leavesOf(isFree.slice((side * isFree.length) / 2).slice(0, isFree.length / 2)));
}

/** The best `count` words of each parity, found bit by bit. */
function bestWords(llrs, count, cost) {
  let words = [{ x: [], metric: 0 }];
  for (const llr of llrs) {
    const longer = words
      .flatMap(({ x, metric }) => [0, 1].map((bit) => ({ x: [...x, bit], metric: metric + cost(llr, bit) })))
      .sort((a, b) => a.metric - b.metric);
    words = [0, 1].flatMap((parity) => longer.filter(({ x }) => xorOf(x) === parity).slice(0, count));
  }
  return words.map(({ x }) => x);
}

/** A path with one more bit of v. */
function extended({ u, v }, bit, precode) {
  return { v: [...v, bit], u: [...u, precode([...v, bit]).at(-1)] };
}

/** The path's extensions by a leaf: all of them, or where there are many, all that can be among the best `count`. */
function extensions(path, isFree, llrs, count, cost, precode) {
  if (isFree.filter(Boolean).length <= 4) {
    return isFree.reduce(
      (paths, free) => paths.flatMap((start) => (free ? [0, 1] : [0]).map((bit) => extended(start, bit, precode))),
      [path],
    );
  }
  return bestWords(llrs, count, cost)
    .map((x) =>
      transform(x).reduce((start, u) => extended(start, u ^ extended(start, 0, precode).u.at(-1), precode), path),
    )
    .filter(({ v }) => isFree.every((free, i) => free || v[path.v.length + i] === 0));
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** The probability that a leaf's bits make any of its words. `words` are all of them, or some of a leaf that has many. */
function chanceOfAny(isFree, llrs, words, cost) {
  const chanceOf = (x) => Math.exp(-total(x.map((bit, i) => cost(llrs[i], bit))));
  if (isFree.filter(Boolean).length <= 4) return total(words.map(chanceOf));
  const [even, odd] = llrs.reduce(
    ([even, odd], llr) => {
      const [zero, one] = [0, 1].map((bit) => Math.exp(-cost(llr, bit)));
      return [even * zero + odd * one, even * one + odd * zero];
    },
    [1, 0],
  );
  return isFree[0] ? even + odd : [even, odd][xorOf(words[0])];
}

/**
 * At each leaf, every path goes on with every word of the leaf, and the best `size` remain. `precode` turns the start of v
 * into the start of u. Returns the survivors, the best first, and for each leaf at which any was dropped: their probability,
 * the frozen bits to come, and the best metric. `narrowest` is the least gap there between the best and the worst survivor.
 */
export function followList({ informationSet }, llrs, size, ruleName = 'exact', precode = (v) => v) {
  const cost = (llr, bit) => {
    const against = bit ? llr : -llr;
    return Math.max(0, against) + (ruleName === 'exact' ? Math.log1p(Math.exp(-Math.abs(against))) : 0);
  };
  let [paths, drops, narrowest] = [[{ u: [], v: [], metric: 0 }], [], Infinity];
  for (const isFree of leavesOf(llrs.map((_, bit) => informationSet.includes(bit)))) {
    let before = 0;
    const longer = paths.flatMap((path) => {
      const beliefs = nodeLlrs(llrs, path.u, isFree.length, RULES[ruleName]);
      const children = extensions(path, isFree, beliefs, size, cost, precode);
      const words = children.map(({ u }) => transform(u.slice(path.u.length)));
      before += Math.exp(-path.metric) * chanceOfAny(isFree, beliefs, words, cost);
      return children.map((child, j) => ({
        ...child,
        metric: words[j].reduce((metric, bit, i) => metric + cost(beliefs[i], bit), path.metric),
      }));
    });
    const free = isFree.filter(Boolean).length;
    const dropsAny = paths.length * 2 ** free > size;
    paths = longer.sort((a, b) => a.metric - b.metric).slice(0, size);
    drops = drops.map((drop) => ({ ...drop, frozen: drop.frozen + isFree.length - free }));
    if (!dropsAny) continue;
    const chance = before - total(paths.map(({ metric }) => Math.exp(-metric)));
    drops.push({ chance, frozen: 0, best: paths[0].metric });
    narrowest = Math.min(narrowest, paths.at(-1).metric - paths[0].metric);
  }
  return { paths, drops, narrowest };
}

/** Each survivor's v, the best first. */
export const listByLeaves = (...given) => followList(...given).paths.map(({ v }) => v);

/** Successive cancellation, bit by bit. Returns v. */
export function precodedSc({ informationSet }, llrs, ruleName, precode) {
  let path = { u: [], v: [] };
  for (let bit = 0; bit < llrs.length; bit++) {
    const [llr] = nodeLlrs(llrs, path.u, 1, RULES[ruleName]);
    const zero = extended(path, 0, precode);
    path = informationSet.includes(bit) && zero.u.at(-1) !== Number(llr < 0) ? extended(path, 1, precode) : zero;
  }
  return path.v;
}

/** The least size of an LLR that SC decided on, on its way to `u`. A node with no frozen bit decides on its own LLRs. */
export function scMargin({ informationSet }, llrs, u, ruleName, first = 0, size = llrs.length) {
  const free = informationSet.filter((bit) => bit >= first && bit < first + size).length;
  if (free === 0) return Infinity;
  if (free === size) return Math.min(...nodeLlrs(llrs, u.slice(0, first), size, RULES[ruleName]).map(Math.abs));
  const halves = [first, first + size / 2];
  return Math.min(...halves.map((start) => scMargin({ informationSet }, llrs, u, ruleName, start, size / 2)));
}

/** The margin that a word needs. `numbers` are those of the stage `testMargin`. */
export function neededMargin(word, llrs, ruleName, { least, usualCount, usualStrength, strengthCut, rise }) {
  const contradicted = llrs.filter((llr, i) => (word[i] ? llr > 0 : llr < 0)).map(Math.abs);
  const unit = total(contradicted) / Math.max(1, contradicted.length);
  const extra =
    ruleName === 'exact' && unit > 0.75
      ? rise * (total(llrs.map((llr) => Math.min(Math.abs(llr), strengthCut))) - usualStrength)
      : 1.2 + Math.max(0, (usualCount - contradicted.length) / Math.sqrt(usualCount));
  return unit * (least + Math.min(4, Math.max(0, extra)));
}
