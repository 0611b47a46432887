// The exact rule is fastest on likelihood ratios, but f32 ratios hold only LLRs from about 10⁻⁷ to 41.6, and each level
// of the tree squares a small LLR. This file finds the frames that need the wide arithmetic instead. It looks at one
// frame at a time, so no result depends on a frame's neighbours.
import { rowWeight } from '../code/bits.js';
import { bitsSent, type PolarCode, unfrozenSet } from '../code/polar-code.js';
import { type DecoderKind, iterates, takesLlrs } from '../decoders/decoders.js';
import { arithmeticOf, RATIO_BITS } from '../decoders/descriptors.js';
import type { Backend, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { emptyDecodedFrames } from '../engine/frames.js';
import { llrScale } from '../link/channel.js';
import { halfDistance } from '../link/constellations.js';
import { Recent } from '../link/tools.js';
import { meanOf } from './request.js';
import { BIN_SIZES, distanceAt, Meter, PAGE_LENGTH, PAGES, powerAt } from './scale/vectors.js';

/** Ratios are trusted with decisions down to this LLR, which leaves room for the spread of a frame's sizes. */
const LEAST_DECISION = 1e-4;
/** Sums of LLRs above this size reach the ratios' limit while they can still be wrong. */
const LARGE_MEAN = 8;
const SATURATED = RATIO_BITS * Math.LN2;
/** Such a value marks a known bit, and is certain in either arithmetic. */
const KNOWN = 1e19;
/** A noise level that is out by this factor makes LLRs that are not to be taken at their word. */
const FAR_OFF = 2;

/** ln tanh(|LLR| / 2): a parity check adds these up. */
const logSureness = (size: number): number => Math.log(Math.tanh(size / 2));

/** The bits that a true LLR of this size tells. */
const information = (size: number): number =>
  1 - (Math.log1p(Math.exp(-size)) + size / (1 + Math.exp(size))) / Math.LN2;

/** The smallest LLR on which SC decides a bit, if every LLR of the channel has this size and the right sign. */
function weakestDecision({ n }: PolarCode, unfrozen: readonly number[], size: number): number {
  // e^LLR − 1, which has the precision of small LLRs.
  const excess = new Float64Array(n).fill(Math.expm1(size));
  for (let half = n / 2; half >= 1; half /= 2) {
    for (let i = 0; i < n; i += 2 * half) {
      const x = excess[i];
      [excess[i], excess[i + half]] = [(x * x) / (2 + 2 * x), Math.min(x * (2 + x), 1e100)];
    }
  }
  return unfrozen.reduce((least, bit) => Math.min(least, excess[bit]), Infinity);
}

/** What a job's decoder asks of a frame's LLRs. It is plain data, for the workers. */
export interface Demands extends Pick<DecodeJob, 'channel' | 'input' | 'modulation' | 'assumedNoise'> {
  name: DecoderKind;
  n: number;
  k: number;
  bits: number;
  /** What LLRs that all have one size need. */
  leastSize: number;
  /** The code's minimum distance: each bit has this many separate checks, and only one need be sure. */
  distance: number;
}

const ofSets = new WeakMap<object, Pick<Demands, 'leastSize' | 'distance'>>();

/** Undefined if the decoder has only one arithmetic. */
export function demandsOf(job: Omit<DecodeJob, 'values'>): Demands | undefined {
  const { code, decoder, channel, input, modulation, assumedNoise } = job;
  if (arithmeticOf(decoder) !== 'exact' || decoder.wide === false || job.pilots) return undefined;
  if (!ofSets.has(code.informationSet)) {
    const unfrozen = unfrozenSet(code);
    let leastSize = SATURATED;
    for (let factor = 2 ** -16; factor < 0.99; factor = Math.sqrt(factor))
      if (weakestDecision(code, unfrozen, leastSize * factor) >= LEAST_DECISION) leastSize *= factor;
    const distance = unfrozen.reduce((least, bit) => Math.min(least, rowWeight(bit)), Infinity);
    ofSets.set(code.informationSet, { leastSize, distance });
  }
  const sizes = { n: code.n, k: code.k, bits: bitsSent(code), ...ofSets.get(code.informationSet)! };
  return { name: decoder.name, channel, input, modulation, assumedNoise, ...sizes };
}

/** What an LLR adds to a frame's sums. Most frames need only the first page. Erasures are exact in ratios, and add nothing. */
function tableOf(scale: number, outlier: number): Float32Array {
  const table = new Float32Array(PAGES * PAGE_LENGTH);
  for (let bin = 0, size; (size = BIN_SIZES[bin] * scale) < KNOWN; bin++) {
    table.set([1, size, logSureness(size), size < outlier ? logSureness(size) : 0], 4 * bin);
    table.set([size ** 2, information(size), Number(size > SATURATED)], PAGE_LENGTH + 4 * bin);
  }
  return table;
}

const tables = new Recent<Float32Array>();
const [TOO_SMALL, TOO_LARGE] = [1, 2];

/** Returns a test of whether a frame's values, times `scale`, are too small for ratios, or too large, as those flags. */
function scaleTest({ name, n, k, leastSize, distance }: Demands, scale: number): (meter: Meter) => number {
  // Noise leaves so few LLRs below this that the bit's checks can share them.
  const outlier = Math.min(leastSize / 8, (8 * distance) / n);
  const [leastSureness, usualSureness] = [distance * Math.log(LEAST_DECISION), logSureness(leastSize)];
  const isIterative = iterates(name);
  let table: Float32Array | undefined;
  return (meter) => {
    table ??= tables.get([scale, outlier], () => tableOf(scale, outlier));
    const { 0: count, 1: total, 2: sureness, 3: outlierSureness } = meter.sumRows(table, 0);
    const suitsSc = sureness >= count * usualSureness && outlierSureness >= leastSureness;
    if (
      suitsSc &&
      !isIterative &&
      total <= count * LARGE_MEAN &&
      (meter.peak / meter.divisor) * scale < 0.8 * SATURATED
    )
      return 0;
    const { 0: squares, 1: bits, 2: saturated } = meter.sumRows(table, 1);
    // True LLRs of Gaussian noise vary by twice their mean, or by less where both signs overlap.
    const spread = (squares / total - total / count) / 2;
    const areTrue = spread > Math.min(1, total / count / 4) / FAR_OFF && spread < FAR_OFF;
    // SCAN and BP lack the help of hard decisions, so they need LLRs that promise enough.
    const suitsRule = !isIterative || (areTrue && bits >= k);
    const isSmall = sureness < leastSureness && !(suitsSc && suitsRule);
    const isLarge = (saturated > 0 || total > count * LARGE_MEAN) && !areTrue;
    return (isSmall ? TOO_SMALL : 0) | (isLarge ? TOO_LARGE : 0);
  };
}

/** Returns a test of whether the frame in a meter needs the wide arithmetic. A genie is told its noise `levels`. */
export function wideTest(demands: Demands, isComplex: boolean): (meter: Meter, levels?: Float32Array) => boolean {
  const { name, channel, input, modulation, assumedNoise, leastSize, bits, k } = demands;
  const test = scaleTest(demands, input === 'llr' ? 1 : llrScale(channel, assumedNoise));
  if (input === 'llr') return (meter) => test(meter) !== 0;
  const nearness = halfDistance(modulation) ** 2;
  function isWeakAt(level: number): boolean {
    const size = llrScale(channel, level) * nearness;
    return size < leastSize || (iterates(name) && information(size) * bits < k);
  }
  const [isWeak, trustsLlrs] = [isWeakAt(assumedNoise), takesLlrs(name)];
  return (meter, levels) => {
    const told = levels ? meanOf(levels) : assumedNoise;
    if (channel !== 'awgn' || isComplex) return levels ? isWeakAt(told) : isWeak;
    // Where the noise is what the decoder was told, a small LLR is a guess and a large one is right, so ratios lose nothing.
    if (FAR_OFF * (powerAt(meter, meter.divisor) - 1) < told)
      return levels ? isWeakAt(told) : (test(meter) & TOO_SMALL) !== 0;
    return trustsLlrs && distanceAt(meter, meter.divisor) > FAR_OFF * told && (test(meter) & TOO_LARGE) !== 0;
  };
}

/** Copies whole frames between two arrays, in runs. A shorter frame is filled up with zeros. */
function copyRuns(
  from: Float32Array,
  length: number,
  sources: number[],
  to: Float32Array,
  width: number,
  targets: number[],
): void {
  for (let i = 0, end = 1; i < sources.length; i = end++) {
    while (length === width && sources[end] - sources[i] === end - i && targets[end] - targets[i] === end - i) end++;
    if (length < width) to.fill(0, targets[i] * width, (targets[i] + 1) * width);
    to.set(from.subarray(sources[i] * length, (sources[i] + end - i) * length), targets[i] * width);
  }
}

/** The job with only the `chosen` of its `frames`. */
export function withFrames(job: DecodeJob, chosen: number[], frames: number): DecodeJob {
  function pick(all?: Float32Array): Float32Array | undefined {
    if (!all) return undefined;
    const width = all.length / frames;
    const picked = new Float32Array(chosen.length * width);
    copyRuns(all, width, chosen, picked, width, [...chosen.keys()]);
    return picked;
  }
  const frameNumbers = job.frameNumbers && chosen.map((frame) => job.frameNumbers![frame]);
  return {
    ...job,
    values: pick(job.values)!,
    gains: pick(job.gains),
    trueNoise: pick(job.trueNoise),
    frameNumbers,
    into: undefined,
  };
}

export function copyFrames(from: DecodedFrames, sources: number[], to: DecodedFrames, targets: number[]): void {
  for (const [key, target] of Object.entries(to)) {
    const source = from[key as 'variance']!;
    if (Array.isArray(target)) sources.forEach((frame, i) => (target[targets[i]] = source[frame]));
    else
      copyRuns(source, source.length / from.passed.length, sources, target, target.length / to.passed.length, targets);
  }
}

/** Decodes each of a job's frames in the arithmetic that its LLRs need. `needsWide` has a 1 for each that needs the wide one. */
export async function decodeAtAnyScale(
  backend: Pick<Backend, 'decode'>,
  job: DecodeJob,
  needsWide: Uint8Array,
): Promise<DecodedFrames> {
  const wideJob = { ...job, decoder: { ...job.decoder, wide: true } };
  if (!needsWide.includes(1) || !needsWide.includes(0)) return backend.decode(needsWide[0] ? wideJob : job);
  const whole = emptyDecodedFrames(job);
  const decodePart = async (part: DecodeJob, isWide: number): Promise<void> => {
    const chosen = [...needsWide.keys()].filter((frame) => needsWide[frame] === isWide);
    copyFrames(await backend.decode(withFrames(part, chosen, needsWide.length)), [...chosen.keys()], whole, chosen);
  };
  await Promise.all([job, wideJob].map(decodePart));
  return whole;
}
