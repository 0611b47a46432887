import { InputError, say } from '../options/errors.js';
import { checkOptions, type OptionsOf, type SettingTable } from '../options/setting.js';
import { wholeNumber } from '../options/values.js';
import { defineCode } from './define-code.js';
import { bitsSent, blockCount, type PolarCode } from './polar-code.js';
import { WeightSearch, type Found } from './weight-search.js';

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
  const searches = Array.from({ length: blockCount(code) }, (_, block) => new WeightSearch(code, block));
  const workDone = (): number => searches.reduce((sum, { work }) => sum + work, 0);
  const asked = Math.min(upTo ?? 1, bitsSent(code));
  let [most, leastPossible, step, lastWork] = [asked, 1, 1, Infinity];
  for (;;) {
    const estimate = searches.reduce((sum, search) => sum + estimateWork(search, most), 0);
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
    if (found.length > 0) {
      const [[minimumDistance]] = found;
      return {
        minimumDistance,
        counts: Object.fromEntries(found.filter(([weight]) => weight <= (upTo ?? minimumDistance))),
      };
    }
    // While the tree hardly grows, as with few message bits, longer steps save searches.
    const work = workDone() - before;
    step = work < 1.5 * lastWork ? 2 * step : 1;
    [most, leastPossible, lastWork] = [Math.min(Math.max(nextWeight, most + step), bitsSent(code)), nextWeight, work];
  }
}
