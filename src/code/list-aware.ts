import erfc from '@stdlib/math-base-special-erfc';
import { clamp, range } from '../link/tools.js';
import { InputError } from '../options/errors.js';
import { rowWeight } from './bits.js';
import { meanLlrs, orderByMerit } from './constructions.js';
import { type Pattern, unusableBitChannels } from './pattern.js';

// An information set for a list decoder and the random precoder. A list loses a frame in two ways: another word is
// likelier than the one sent, or the one sent drops out of the list. Heavy rows help with the first, and reliable rows
// with the second. The design starts from the most reliable rows, and swaps rows while that lowers a sum of both.

const MAX_LIST_AWARE_LENGTH = 4096;
/** The union bound takes in weights up to this, or a few times the lightest row's. Beyond, it only gets looser. */
const COUNTED_WEIGHTS = { least: 40, perRowWeight: 2.5, most: 256 };
/** Entropies are those of a frame that is this much noisier than the mean, since lists fail on such frames. */
const BAD_FRAME = 1.25;
/** The rows on each side that are tried in pairs. */
const TRIED_ROWS = 24;

// The next two were fitted to simulations of N = 64 to 1024 at rates ¼ to ¾, with lists of 8 to 256. A simulation
// during the design could choose as well, but then its code would depend on the back end and the decoder's revision.

/** How much entropy the union bound is worth. */
const unionPrice = (n: number, list: number): number => (n < 512 ? 100 : 300) * Math.sqrt(list / 32);
/** How far a design for list 32 may raise the entropy of the most reliable rows. */
const ENTROPY_ALLOWED = 0.65;

function logSum(a: number, b: number): number {
  return a < b ? logSum(b, a) : b === -Infinity ? a : a + Math.log1p(Math.exp(b - a));
}

/**
 * For each row, the logarithm of the number of words of each weight that start with it, all later rows being free.
 * @param open A character for each code bit: 1, or 0 if it is shortened. With any 0 the counts are means.
 */
function cosetWeights(open: string, most: number, known = new Map<string, Float64Array[]>()): Float64Array[] {
  const empty = (): Float64Array => new Float64Array(most + 1).fill(-Infinity);
  if (open.length === 1) return [open === '1' ? empty().fill(0, 1, 2) : empty()];
  if (known.has(open)) return known.get(open)!;
  const halves = [open.slice(0, open.length / 2), open.slice(open.length / 2)];
  const [places, free] = halves.map((half) => half.replaceAll('0', '').length);
  // The words (a + b, b) for any b: where b is free, it chooses a side under a 1 of a, and adds two 1s under a 0.
  const first = cosetWeights(halves[0], most, known).map((counts) => {
    const sums = empty();
    counts.forEach((count, weight) => {
      let term = count + weight * Math.log1p(free / places);
      for (let more = 0; term > -Infinity && weight + 2 * more <= most; more++) {
        sums[weight + 2 * more] = logSum(sums[weight + 2 * more], term);
        term += Math.log(Math.max(0, free * (1 - weight / places) - more) / (more + 1));
      }
    });
    return sums;
  });
  // The words (b, b).
  const second = cosetWeights(halves[1], most, known).map((counts) =>
    empty().map((none, weight) => (weight % 2 ? none : counts[weight / 2])),
  );
  known.set(open, [...first, ...second]);
  return known.get(open)!;
}

/** The entropy in bits of a bit whose LLR is Gaussian with this mean, by the fit of Brännström and others (2005). */
const entropyOf = (mean: number): number => 1 - (1 - 2 ** (-0.3073 * (2 * mean) ** 0.8935)) ** 1.1064;

export interface ListDesign {
  /** The rows for the payload and the CRC. */
  count: number;
  crcBits: number;
  variance: number;
  list: number;
}

/** The two ways of losing a frame, for a set with a 1 at each row that is used. */
type Risks = Record<'union' | 'entropy', (isUsed: Uint8Array) => number>;

function risksOf(pattern: Pattern, start: number[], { crcBits, variance }: ListDesign): Risks {
  const { n, e = n, rateMatching } = pattern;
  const { least, perRowWeight, most } = COUNTED_WEIGHTS;
  const counted = clamp(Math.ceil(perRowWeight * Math.min(...start.map(rowWeight))), least, most);
  const copies = rateMatching === 'shorten' ? 1 : e / n;
  const logTails = range(counted + 1).map((ones) => Math.log(erfc(Math.sqrt((copies * ones) / (2 * variance))) / 2));
  const shortened = rateMatching === 'shorten' ? unusableBitChannels(pattern) : new Set();
  const open = range(n).map((bit) => (shortened.has(bit) ? 0 : 1));
  const unions = Float64Array.from(cosetWeights(open.join(''), Math.min(n, counted)), (counts) => {
    const logUnion = counts.reduce((sum, count, weight) => logSum(sum, count + logTails[weight]), -Infinity);
    return Math.exp(Math.min(700, logUnion - crcBits * Math.LN2));
  });
  // What a frozen row leaves of the words that start before it. Shortened rows are not precoded.
  const thinning = Float64Array.from(open, (isOpen) => (isOpen ? 1 / 2 : 1));
  const entropies = Float64Array.from(meanLlrs(pattern, BAD_FRAME * variance), entropyOf);
  const [rises, falls] = [0, 1].map((less) => entropies.map((entropy) => Math.exp(2 * (entropy - less))));
  return {
    /** The union bound on a maximum-likelihood decoder, as a mean over random precoders. */
    union(isUsed) {
      let sum = 0;
      for (let row = 0; row < n; row++) sum = isUsed[row] ? sum + unions[row] : sum * thinning[row];
      return sum;
    },
    /** A soft maximum of Coşkun and Pfister's running entropy (2022), which is about log₂ of the list that is needed. */
    entropy(isUsed) {
      let [sum, running] = [Number.MIN_VALUE, 1];
      for (let row = 0; row < n; row++) {
        if (isUsed[row]) sum += entropies[row] * (running *= rises[row]);
        else running = Math.max(1, running * falls[row]);
      }
      return Math.log(sum) / 2;
    },
  };
}

/** Swaps the best pair of rows until no pair lowers the cost. */
function descend(isUsed: Uint8Array, usable: number[], cost: () => number): void {
  const flipped = (rows: number[]): number => {
    for (const row of rows) isUsed[row] ^= 1;
    const value = cost();
    for (const row of rows) isUsed[row] ^= 1;
    return value;
  };
  for (;;) {
    const alone = new Map(usable.map((row) => [row, flipped([row])]));
    const ranked = usable.toSorted((a, b) => alone.get(a)! - alone.get(b)! || a - b);
    const [leaving, joining] = [1, 0].map((side) => ranked.filter((row) => isUsed[row] === side).slice(0, TRIED_ROWS));
    let [least, best] = [cost() * (1 - 1e-9 * Math.sign(cost())), [] as number[]];
    for (const pair of leaving.flatMap((row) => joining.map((other) => [row, other]))) {
      const value = flipped(pair);
      if (value < least) [least, best] = [value, pair];
    }
    if (best.length === 0) return;
    for (const row of best) isUsed[row] ^= 1;
  }
}

/** All bit channels that the pattern leaves of use, those of the set first. */
export function listAwareOrder(pattern: Pattern, design: ListDesign): number[] {
  const { n } = pattern;
  if (n > MAX_LIST_AWARE_LENGTH)
    throw new InputError(
      `list-aware designs up to N = ${MAX_LIST_AWARE_LENGTH}, and N is ${n}: use ga with a CRC`,
      'construction',
    );
  const lost = unusableBitChannels(pattern);
  const usable = orderByMerit(meanLlrs(pattern, design.variance)).filter((row) => !lost.has(row));
  const start = usable.slice(0, design.count);
  const risks = risksOf(pattern, start, design);
  const reliable = new Uint8Array(n);
  for (const row of start) reliable[row] = 1;
  const mostEntropy = risks.entropy(reliable) + ENTROPY_ALLOWED * (Math.log2(design.list) / 5) ** 2;
  // Near capacity the union bound is loose, and would buy weight at any cost in reliability.
  for (let price = unionPrice(n, design.list); ; price /= 2) {
    const isUsed = reliable.slice();
    descend(isUsed, usable, () => price * risks.union(isUsed) + risks.entropy(isUsed));
    if (risks.entropy(isUsed) <= mostEntropy) return usable.toSorted((a, b) => isUsed[b] - isUsed[a]);
    if (price < 1e-3) return usable;
  }
}
