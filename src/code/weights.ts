import { range, sumOf } from '../link/tools.js';
import { InputError, say } from '../options/errors.js';
import { checkOptions, type OptionsOf, type SettingTable } from '../options/setting.js';
import { wholeNumber } from '../options/values.js';
import { paddedLength, parityOf, polarTransform, transposeSum } from './bits.js';
import { defineCode } from './define-code.js';
import { slotMap } from './encoder.js';
import { crcRules, payloadPositions } from './message-layout.js';
import { copiesOfBits } from './pattern.js';
import { bitsSent, blockCount, blockPattern, type PolarCode } from './polar-code.js';
import { precoderMasks } from './precoder.js';

// A depth-first search of the decoding tree for a block's words of low weight. It runs min-sum SC on the noiseless word
// of all zeros, where the metric of a prefix of u is the least weight of any word that starts with it. So a branch ends
// as soon as its metric passes the greatest weight that is counted.

/** A filler is 0 like a frozen bit, but stands in the information set, and so in the precoder's history. */
const [FILLER, FROZEN, FREE] = [-3, -2, -1];
/** The cost of setting a shortened bit: above any weight, and small enough that N of them fit 32 bits. */
const FORBIDDEN = 2 ** 15 + 1;
/** About a twentieth of a second. */
const WORK_PER_PAUSE = 2 ** 23;

/** What decides each bit of v. Constants such as CRC masks move all words alike, and change no distance. */
interface Constraints {
  /** `FROZEN`, `FILLER`, `FREE`, or the index of the CRC's check that ends at this bit. */
  roles: Int8Array;
  /** The checks that each bit takes part in, a bit for each. */
  checks: Int32Array;
}

function constraintsOf(code: PolarCode, block: number): Constraints {
  const { n, informationSet } = code;
  const roles = new Int8Array(n).fill(FROZEN);
  for (const bit of informationSet) roles[bit] = FREE;
  const rules = crcRules(code);
  const checks = new Int32Array(n);
  rules.forEach(({ position, covered }, check) => [position, ...covered].forEach((bit) => (checks[bit] |= 1 << check)));
  // A systematic code's checks are on x, and the search needs them on u.
  if (code.systematic) transposeSum(checks);
  // Gaussian elimination from the last bit, so that each check ends at a bit of its own, which it then decides.
  let open = rules.length === 32 ? -1 : 2 ** rules.length - 1;
  for (const bit of informationSet.toReversed()) {
    const here = checks[bit] & open;
    if (here === 0) continue;
    const pivot = here & -here;
    roles[bit] = 31 - Math.clz32(pivot);
    open ^= pivot;
    for (let i = 0; i <= bit; i++) if (checks[i] & pivot) checks[i] ^= here ^ pivot;
  }
  // An odd payload in two blocks starts with a filler 0.
  const hasFiller = block === 0 && code.k % blockCount(code) !== 0;
  if (hasFiller) roles[payloadPositions({ ...code, k: code.k + 1 })[0]] = FILLER;
  return { roles, checks };
}

interface Found {
  /** The words of each weight, from 0. */
  counts: Float64Array;
  /** No word that was not counted is lighter than this. */
  nextWeight: number;
}

class WeightSearch {
  /** Values read or written so far. */
  work = 0;
  private readonly n: number;
  private readonly levels: number;
  /** N values for each level of the tree, from the leaves up. Every node has its own, so going back restores nothing. */
  private readonly llrs: Int32Array;
  private readonly bits: Uint8Array;
  private readonly constraints: Constraints;
  private readonly masks: Int32Array;
  /** How many bits before each place are not always 0. */
  private readonly liveBefore: Int32Array;
  private readonly isPlain: boolean;
  /** The last 64 information bits of v, and the checks so far. */
  private low = 0;
  private high = 0;
  private syndrome = 0;

  constructor(code: PolarCode, block: number) {
    const { n } = code;
    [this.n, this.levels] = [n, Math.log2(n)];
    this.llrs = new Int32Array((this.levels + 1) * n);
    this.bits = new Uint8Array((this.levels + 1) * n);
    const { shortened } = slotMap(code);
    this.llrs.set(copiesOfBits(blockPattern(code)), this.levels * n);
    for (const bit of shortened) this.llrs[this.levels * n + bit] = FORBIDDEN;
    this.constraints = constraintsOf(code, block);
    this.masks = new Int32Array(2 * paddedLength(n));
    this.masks.set(precoderMasks(code, shortened));
    this.isPlain = !this.masks.some(Boolean) && !this.constraints.checks.some(Boolean);
    this.liveBefore = new Int32Array(n + 1);
    this.constraints.roles.forEach((role, bit) => {
      const isLive = role !== FROZEN || this.masks[2 * bit] !== 0 || this.masks[2 * bit + 1] !== 0;
      this.liveBefore[bit + 1] = this.liveBefore[bit] + Number(isLive);
    });
  }

  /** The bit of u that the earlier bits ask for, or if it is free, the one that a 0 in v gives. */
  private expected(bit: number): number {
    const role = this.constraints.roles[bit];
    const own = role >= 0 ? (this.syndrome >>> role) & 1 : 0;
    return own ^ parityOf((this.low & this.masks[2 * bit]) ^ (this.high & this.masks[2 * bit + 1]));
  }

  /** Takes a bit of u, and says whether the code allows it. */
  private take(bit: number, u: number): boolean {
    const role = this.constraints.roles[bit];
    if (role !== FREE && u !== this.expected(bit)) return false;
    if (role === FROZEN) return true;
    const v = role >= 0 ? (this.syndrome >>> role) & 1 : u ^ this.expected(bit);
    this.high = (this.high << 1) | (this.low >>> 31);
    this.low = (this.low << 1) | v;
    if (v) this.syndrome ^= this.constraints.checks[bit];
    return true;
  }

  /** Takes a node's hard decisions, and says whether the code allows them. */
  private takeSigns(at: number, first: number, size: number): boolean {
    const { llrs, bits } = this;
    for (let i = at; i < at + size; i++) bits[i] = llrs[i] >>> 31;
    if (this.isPlain && this.liveBefore[first + size] - this.liveBefore[first] === size) return true;
    // The leaves' row is free to hold u.
    for (let i = 0; i < size; i++) bits[first + i] = bits[at + i];
    polarTransform(bits.subarray(first, first + size));
    this.work += 8 * size;
    for (let bit = first; bit < first + size; bit++) if (!this.take(bit, bits[bit])) return false;
    return true;
  }

  /**
   * Goes through the tree, and pauses now and then.
   * @param choose With it, only one path is followed: it gets the costs of two branches, and says whether to take the dearer.
   */
  *walk(most: number, choose?: (extraCost: number) => boolean): Generator<void, Found> {
    const { n, levels, llrs, bits, liveBefore } = this;
    const counts = new Float64Array(most + 1);
    /** The branches not yet taken: a bit, its value, and the metric and state to go on from. */
    const stack: number[] = [];
    let [first, level, metric, nextWeight, pauseAt] = [0, levels, 0, Infinity, this.work + WORK_PER_PAUSE];
    this.low = this.high = this.syndrome = 0;
    for (;;) {
      // Go down from the node at (level, first) until one can be decided whole.
      let isAlive = true;
      for (; ; level--) {
        const size = 1 << level;
        const at = level * n + first;
        this.work += 2 * size + 8;
        if (liveBefore[first + size] === liveBefore[first]) {
          for (let i = at; i < at + size; i++) {
            if (llrs[i] < 0) metric -= llrs[i];
            bits[i] = 0;
          }
          break;
        }
        if (level === 0) {
          const cost = Math.abs(llrs[at]);
          let u = llrs[at] >>> 31;
          if (this.constraints.roles[first] !== FREE) u = this.expected(first);
          else if (metric + cost > most) nextWeight = Math.min(nextWeight, metric + cost);
          else if (choose) u ^= Number(choose(cost));
          else stack.push(first, u ^ 1, metric + cost, this.low, this.high, this.syndrome);
          if (u !== llrs[at] >>> 31) metric += cost;
          this.take(first, (bits[at] = u));
          break;
        }
        let least = FORBIDDEN;
        for (let i = at; i < at + size && least > most - metric; i++) least = Math.min(least, Math.abs(llrs[i]));
        if (least > most - metric) {
          nextWeight = Math.min(nextWeight, metric + least);
          isAlive = this.takeSigns(at, first, size);
          break;
        }
        for (let i = at, half = size >> 1; i < at + half; i++) {
          const a = llrs[i];
          const b = llrs[i + half];
          const smaller = Math.min(Math.abs(a), Math.abs(b));
          llrs[i - n] = (a ^ b) < 0 ? -smaller : smaller;
        }
      }
      if (metric > most) nextWeight = Math.min(nextWeight, metric);
      else if (isAlive && first + (1 << level) === n) counts[metric]++;
      while (!isAlive || metric > most || first + (1 << level) === n) {
        if (stack.length === 0) return { counts, nextWeight };
        this.syndrome = stack.pop()!;
        this.high = stack.pop()!;
        this.low = stack.pop()!;
        metric = stack.pop()!;
        const u = stack.pop()!;
        first = stack.pop()!;
        level = 0;
        isAlive = this.take(first, (bits[first] = u));
        if (first === n - 1) counts[metric]++;
      }
      // Go up past the right children, and then across to the next node.
      for (; first & (1 << level); level++) {
        const size = 1 << level;
        first -= size;
        for (let i = level * n + first, end = i + size; i < end; i++) {
          bits[i + n] = bits[i] ^ bits[i + size];
          bits[i + n + size] = bits[i + size];
        }
      }
      const size = 1 << level;
      for (let i = level * n + first, end = i + size; i < end; i++)
        llrs[i + size] = llrs[i + n + size] + (1 - 2 * bits[i]) * llrs[i + n];
      first += size;
      this.work += 2 * size;
      if (this.work < pauseAt) continue;
      pauseAt = this.work + WORK_PER_PAUSE;
      yield;
    }
  }
}

/** What {@link countWeights} finds. */
export interface CodeWeights {
  /** Null if no word is as light as `upTo`, and going on would take long. */
  minimumDistance: number | null;
  /** The number of words of each weight that has any. The word of all zeros is left out. */
  counts: Record<number, number>;
}

export const WEIGHT_SETTINGS = {
  upTo: { type: wholeNumber(1), whenAbsent: 'the minimum distance', value: 'W', help: 'The greatest weight to count.' },
} satisfies SettingTable;

/** The options of {@link countWeights}. */
export interface WeightOptions extends OptionsOf<typeof WEIGHT_SETTINGS> {
  signal?: AbortSignal;
  /** `share` rests on an estimate of the search for words up to `weight`. */
  onProgress?(share: number, weight: number): void;
}

/** What one core does in a second, roughly. Limits are in work, so that every machine refuses the same codes. */
const WORK_PER_SECOND = 2e8;
const MAX_WORK = 1200 * WORK_PER_SECOND;
const QUICK_WORK = 5 * WORK_PER_SECOND;
const PROBING_WORK = 2e6;
/** How often a probe takes a branch that costs weight. No one chance reaches both the early words and the late ones. */
const PROBING_CHANCES = [1 / 2, 1 / 8, 1 / 32, 1 / 128, 1 / 1024];

/** Knuth's estimate of a search's work: a random path stands for as many as the odds against taking it. */
function estimateWork(search: WeightSearch, most: number): number {
  // A search that ends before its first pause costs less than the probes would.
  const before = search.work;
  if (search.walk(most).next().done) return search.work - before;
  let state = 1;
  const uniform = (): number => (state = (state * 48271) % 2147483647) / 2147483647;
  const means = PROBING_CHANCES.map((chance) => {
    let [total, probes] = [0, 0];
    for (const end = search.work + PROBING_WORK; search.work < end || probes < 50; probes++) {
      let [paths, counted] = [1, search.work];
      const addUp = (): void => void ([total, counted] = [total + paths * (search.work - counted), search.work]);
      const choose = (cost: number): boolean => {
        addUp();
        const dearer = cost > 0 ? chance : 1 / 2;
        const takesDearer = uniform() < dearer;
        paths /= takesDearer ? dearer : 1 - dearer;
        return takesDearer;
      };
      for (const walk = search.walk(most, choose); !walk.next().done;);
      addUp();
    }
    return total / probes;
  });
  return Math.max(...means);
}

/** The words of a frame of two blocks are pairs of the blocks' words. */
function joined(one: Found, other: Found): Found {
  const counts = one.counts.map((_, weight) =>
    other.counts.subarray(0, weight + 1).reduce((sum, count, part) => sum + count * one.counts[weight - part], 0),
  );
  return { counts, nextWeight: Math.min(one.nextWeight, other.nextWeight) };
}

function tooLong(work: number, most: number, leastPossible: number): InputError {
  const hours = work / WORK_PER_SECOND / 3600;
  const time = hours > 1e4 ? 'years' : hours > 1.5 ? `about ${Number(hours.toPrecision(1))} hours` : 'over 20 minutes';
  const known = leastPossible > 1 ? `no word is lighter than ${leastPossible}, and ` : '';
  return new InputError(
    say`${known}counting the words up to weight ${most} would take ${time}: give a lower {upTo}, or a shorter code`,
  );
}

/** The minimum distance, and the exact number of words of each low weight, among the bits that a code sends. */
export async function countWeights(
  given: PolarCode,
  { signal, onProgress, ...options }: WeightOptions = {},
): Promise<CodeWeights> {
  const code = defineCode(given);
  const { upTo } = checkOptions(WEIGHT_SETTINGS, options);
  const searches = range(blockCount(code)).map((block) => new WeightSearch(code, block));
  const workDone = (): number => sumOf(searches, ({ work }) => work);
  const asked = Math.min(upTo ?? 1, bitsSent(code));
  let [most, leastPossible, step, lastWork] = [asked, 1, 1, Infinity];
  for (;;) {
    const estimate = sumOf(searches, (search) => estimateWork(search, most));
    if (estimate > QUICK_WORK && most > Math.max(asked, leastPossible)) {
      [most, step] = [leastPossible, 1];
      continue;
    }
    if (upTo !== undefined && most > asked && estimate > QUICK_WORK) return { minimumDistance: null, counts: {} };
    if (estimate > MAX_WORK) throw tooLong(estimate, most, leastPossible);
    const before = workDone();
    const parts: Found[] = [];
    for (const search of searches) {
      const walk = search.walk(most);
      let state = walk.next();
      for (; !state.done; state = walk.next()) {
        const work = workDone() - before;
        if (work > 1.5 * MAX_WORK) throw tooLong(work, most, leastPossible);
        onProgress?.(work / Math.max(estimate, 1.05 * work), most);
        await new Promise((resolve) => setTimeout(resolve));
        signal?.throwIfAborted();
      }
      parts.push(state.value);
    }
    const { counts, nextWeight } = parts.reduce(joined);
    const found = [...counts.entries()].filter(([weight, count]) => weight > 0 && count > 0);
    const minimumDistance = found[0]?.[0];
    const wanted = found.filter(([weight]) => weight <= (upTo ?? minimumDistance));
    if (found.length > 0) return { minimumDistance, counts: Object.fromEntries(wanted) };
    // While the tree hardly grows, as with few message bits, longer steps save searches.
    const work = workDone() - before;
    step = work < 1.5 * lastWork ? 2 * step : 1;
    [most, leastPossible, lastWork] = [Math.min(Math.max(nextWeight, most + step), bitsSent(code)), nextWeight, work];
  }
}
