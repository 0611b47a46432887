// The paper's decoders, written out literally in f64: full matrices, no pruning, no shortcuts.

const LIMIT = 2 ** 60;
const clamp = (ratio) => Math.min(LIMIT, Math.max(1 / LIMIT, ratio));

/** Both rules on LLRs, so that the model shares no arithmetic with the kernels' ratios. */
export const RULES = {
  exact: {
    times: (a, b) => Math.log(clamp(Math.exp(a + b))),
    star: (a, b) => Math.log((Math.exp(a + b) + 1) / (Math.exp(a) + Math.exp(b))),
    certain: Math.log(LIMIT),
  },
  'min-sum': {
    times: (a, b) => a + b,
    star: (a, b) => Math.sign(a) * Math.sign(b) * Math.min(Math.abs(a), Math.abs(b)),
    certain: 1e100,
  },
  // The exact rule without the ratios' limits, in forms that keep their precision at either end.
  wide: {
    times: (a, b) => a + b,
    star(a, b) {
      const [low, high] = [Math.abs(a), Math.abs(b)].sort((x, y) => x - y);
      if (low < 1) return 2 * Math.atanh(Math.tanh(a / 2) * Math.tanh(b / 2));
      const size = low + Math.log1p(Math.exp(-low - high)) - Math.log1p(Math.exp(low - high));
      return Math.sign(a) * Math.sign(b) * size;
    },
    certain: 1e100,
  },
};

/** A rule, or its name. */
const ruleOf = (rule) => RULES[rule] ?? rule;

/** u·F^⊗n from the matrix's definition: row i has a 1 in column j when j's bits are among i's. */
export function transform(u) {
  return Array.from(u, (_, j) => u.reduce((sum, bit, i) => ((i & j) === j ? sum ^ bit : sum), 0));
}

export class Scan {
  constructor({ n, informationSet }, rule = 'exact') {
    this.rule = ruleOf(rule);
    this.levels = Math.log2(n);
    this.informationSet = informationSet;
    [this.L, this.R] = [0, 1].map(() => Array.from({ length: this.levels + 1 }, () => new Array(n).fill(0)));
    this.R[this.levels].fill(this.rule.certain);
    for (const bit of informationSet) this.R[this.levels][bit] = 0;
  }

  visit(level, start, size) {
    if (size === 1) return;
    const { L, R } = this;
    const { times, star } = this.rule;
    const half = size / 2;
    const pairs = Array.from({ length: half }, (_, i) => [start + i, start + half + i]);
    for (const [a, b] of pairs) L[level + 1][a] = star(L[level][a], times(L[level][b], R[level + 1][b]));
    this.visit(level + 1, start, half);
    for (const [a, b] of pairs) L[level + 1][b] = times(star(L[level][a], R[level + 1][a]), L[level][b]);
    this.visit(level + 1, start + half, half);
    for (const [a, b] of pairs) {
      R[level][a] = star(R[level + 1][a], times(L[level][b], R[level + 1][b]));
      R[level][b] = times(star(L[level][a], R[level + 1][a]), R[level + 1][b]);
    }
  }

  /** One iteration from intrinsic LLRs in code order. */
  iterate(intrinsic) {
    const { L, R, levels } = this;
    L[0] = intrinsic.map((llr) => this.rule.times(llr, 0));
    this.visit(0, 0, intrinsic.length);
    const u = L[levels].map((llr, bit) => Number(R[levels][bit] === 0 && llr < 0));
    const posterior = L[0].map((llr, bit) => llr + R[0][bit]);
    const x = posterior.map((llr) => Number(llr < 0));
    return { u, x, posterior, extrinsic: [...R[0]], passed: transform(u).every((bit, i) => bit === x[i]) };
  }
}

/** Flooding BP: every kernel of a level at once, from x to u and back. */
export class Bp extends Scan {
  visit() {
    const { L, R, levels } = this;
    const { times, star } = this.rule;
    const kernelsOf = (level) => {
      const half = L[0].length >> (level + 1);
      return [...L[0].keys()].filter((a) => !(a & half)).map((a) => [a, a + half]);
    };
    for (let level = 0; level < levels; level++) {
      for (const [a, b] of kernelsOf(level)) {
        L[level + 1][a] = star(L[level][a], times(L[level][b], R[level + 1][b]));
        L[level + 1][b] = times(star(L[level][a], R[level + 1][a]), L[level][b]);
      }
    }
    for (let level = levels - 1; level >= 0; level--) {
      for (const [a, b] of kernelsOf(level)) {
        R[level][a] = star(R[level + 1][a], times(L[level][b], R[level + 1][b]));
        R[level][b] = times(star(L[level][a], R[level + 1][a]), R[level + 1][b]);
      }
    }
  }
}

/** The LLR of u[known.length], given the bits before it. */
export function bitLlr(llrs, known, rule) {
  if (llrs.length === 1) return llrs[0];
  const { times, star } = ruleOf(rule);
  const half = llrs.length / 2;
  const [a, b] = [llrs.slice(0, half), llrs.slice(half)];
  if (known.length < half)
    return bitLlr(
      a.map((llr, i) => star(llr, b[i])),
      known,
      rule,
    );
  const left = transform(known.slice(0, half));
  return bitLlr(
    a.map((llr, i) => times(left[i] ? -llr : llr, b[i])),
    known.slice(half),
    rule,
  );
}

/** List decoding, with every path kept whole. Returns each survivor's u, the best first. A list of one is SC. */
export function listPaths({ informationSet }, llrs, size, rule = 'exact') {
  let paths = [{ u: [], metric: 0 }];
  for (let bit = 0; bit < llrs.length; bit++) {
    const forks = paths.flatMap(({ u, metric }) => {
      const llr = bitLlr(llrs, u, rule);
      const cost = (against) => (rule === 'exact' ? Math.log1p(Math.exp(against)) : Math.max(0, against));
      return (informationSet.includes(bit) ? [0, 1] : [0]).map((value) => ({
        u: [...u, value],
        metric: metric + cost(value ? llr : -llr),
      }));
    });
    paths = forks.sort((a, b) => a.metric - b.metric).slice(0, size);
  }
  return paths.map(({ u }) => u);
}
