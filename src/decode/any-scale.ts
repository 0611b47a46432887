// The exact rule is fastest on likelihood ratios, but f32 ratios hold only LLRs from about 10⁻⁷ to 41.6, and each level
// of the tree squares a small LLR. This file finds the frames that need the wide arithmetic instead. It looks at one
// frame at a time, so no result depends on a frame's neighbours.
import { rowWeight } from '../code/bits.js';
import { bitsSent, type PolarCode, unfrozenSet } from '../code/polar-code.js';
import { iterates, takesLlrs } from '../decoders/decoders.js';
import { arithmeticOf, RATIO_BITS } from '../decoders/descriptors.js';
import type { Backend, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { emptyDecodedFrames, frameOf } from '../engine/frames.js';
import { llrScale } from '../link/channel.js';
import { halfDistance } from '../link/constellations.js';
import { meanOf } from './request.js';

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

/** What a code asks of a frame's LLRs, by its information set. */
const demands = new WeakMap<object, ReturnType<typeof demandsOf>>();

/**
 * LLRs that all have one size need `leastSize`. `distance` is the code's minimum distance: each bit has this many
 * separate checks, and only one need be sure.
 */
function demandsOf(code: PolarCode): { leastSize: number; distance: number } {
  if (demands.has(code.informationSet)) return demands.get(code.informationSet)!;
  const unfrozen = unfrozenSet(code);
  let leastSize = SATURATED;
  for (let factor = 2 ** -16; factor < 0.99; factor = Math.sqrt(factor))
    if (weakestDecision(code, unfrozen, leastSize * factor) >= LEAST_DECISION) leastSize *= factor;
  const distance = unfrozen.reduce((least, bit) => Math.min(least, rowWeight(bit)), Infinity);
  return demands.set(code.informationSet, { leastSize, distance }).get(code.informationSet)!;
}

/** Sizes are counted in bins of a quarter octave, by the highest bits of an f32. */
const BIN_SHIFT = 21;
const BINS = 2 ** (31 - BIN_SHIFT);
const BIN_SIZES = new Float32Array(
  Uint32Array.from({ length: BINS }, (_, bin) => (2 * bin + 1) << (BIN_SHIFT - 1)).buffer,
);

type Misfit = { isSmall: boolean; isLarge: boolean };

/** Returns a test of whether a frame's values, times `scale`, are too small for ratios, or too large. */
function scaleTest({ code, decoder }: DecodeJob, scale: number): (frame: Float32Array) => Misfit {
  const { leastSize, distance } = demandsOf(code);
  // Noise leaves so few LLRs below this that the bit's checks can share them.
  const outlier = Math.min(leastSize / 8, (8 * distance) / code.n);
  const sizes = Float64Array.from(BIN_SIZES, (size) => size * scale);
  const [sureness, bits] = [sizes.map(logSureness), sizes.map(information)];
  const counts = new Uint32Array(BINS);
  return (frame) => {
    const words = new Uint32Array(frame.buffer, frame.byteOffset, frame.length);
    counts.fill(0);
    // An erasure is exact in ratios.
    for (let i = 0; i < words.length; i++) if (words[i] << 1) counts[(words[i] << 1) >>> (BIN_SHIFT + 1)]++;
    let [count, total, squares, totalSureness, outlierSureness, totalBits] = [0, 0, 0, 0, 0, 0];
    let saturates = false;
    for (let bin = 0; bin < BINS; bin++) {
      if (counts[bin] === 0 || sizes[bin] >= KNOWN) continue;
      totalBits += counts[bin] * bits[bin];
      saturates ||= sizes[bin] > SATURATED;
      count += counts[bin];
      total += counts[bin] * sizes[bin];
      squares += counts[bin] * sizes[bin] ** 2;
      totalSureness += counts[bin] * sureness[bin];
      if (sizes[bin] < outlier) outlierSureness += counts[bin] * sureness[bin];
    }
    // True LLRs of Gaussian noise vary by twice their mean, or by less where both signs overlap.
    const spread = (squares / total - total / count) / 2;
    const areTrue = spread > Math.min(1, total / count / 4) / FAR_OFF && spread < FAR_OFF;
    const leastSureness = distance * Math.log(LEAST_DECISION);
    const suitsSc = totalSureness >= count * logSureness(leastSize) && outlierSureness >= leastSureness;
    // SCAN and BP lack the help of hard decisions, so they need LLRs that promise enough.
    const suitsRule = !iterates(decoder.name) || (areTrue && totalBits >= code.k);
    return {
      isSmall: totalSureness < leastSureness && !(suitsSc && suitsRule),
      isLarge: (saturates || total > count * LARGE_MEAN) && !areTrue,
    };
  };
}

/** Returns a test of whether a job's frame needs the wide arithmetic. */
function wideTest(job: DecodeJob, frames: number): (frame: number) => boolean {
  const { code, channel, input, values, trueNoise, assumedNoise, modulation, gains } = job;
  const part = (all: Float32Array, frame: number): Float32Array => frameOf(all, frame, all.length / frames);
  const test = scaleTest(job, input === 'llr' ? 1 : llrScale(channel, assumedNoise));
  if (input === 'llr') return (frame) => Object.values(test(part(values, frame))).includes(true);
  const { leastSize } = demandsOf(code);
  const nearness = halfDistance(modulation) ** 2;
  return (frame) => {
    const told = trueNoise ? meanOf(part(trueNoise, frame)) : assumedNoise;
    const size = llrScale(channel, told) * nearness;
    const isWeak = size < leastSize || (iterates(job.decoder.name) && information(size) * bitsSent(code) < code.k);
    if (channel !== 'awgn' || modulation || gains) return isWeak;
    // Where the noise is what the decoder was told, a small LLR is a guess and a large one is right, so ratios lose nothing.
    const samples = part(values, frame);
    let [power, distance] = [0, 0];
    for (let t = 0; t < samples.length; t++) {
      power += samples[t] ** 2;
      distance += (Math.abs(samples[t]) - 1) ** 2;
    }
    if (FAR_OFF * (power / samples.length - 1) < told) return trueNoise ? isWeak : test(samples).isSmall;
    const isOverSure = takesLlrs(job.decoder.name) && distance / samples.length > FAR_OFF * told;
    return isOverSure && test(samples).isLarge;
  };
}

export function pickFrames(values: Float32Array, frames: number[], width: number): Float32Array {
  const picked = new Float32Array(frames.length * width);
  frames.forEach((frame, i) => picked.set(frameOf(values, frame, width), i * width));
  return picked;
}

/** The job with only the `chosen` of its `frames`. */
export function withFrames(job: DecodeJob, chosen: number[], frames: number): DecodeJob {
  const pick = (all?: Float32Array): Float32Array | undefined => all && pickFrames(all, chosen, all.length / frames);
  const frameNumbers = job.frameNumbers && chosen.map((frame) => job.frameNumbers![frame]);
  return { ...job, values: pick(job.values)!, gains: pick(job.gains), trueNoise: pick(job.trueNoise), frameNumbers };
}

/** A shorter message is filled up with zeros. */
export function copyFrame(from: DecodedFrames, fromFrame: number, to: DecodedFrames, toFrame: number): void {
  for (const [key, target] of Object.entries(to)) {
    const source = from[key as keyof DecodedFrames]!;
    const [length, width] = [source.length / from.passed.length, target.length / to.passed.length];
    for (let at = 0; at < width; at++) target[toFrame * width + at] = at < length ? source[fromFrame * length + at] : 0;
  }
}

/** Decodes each of a job's frames in the arithmetic that its LLRs need. */
export async function decodeAtAnyScale(backend: Backend, job: DecodeJob, frames: number): Promise<DecodedFrames> {
  if (arithmeticOf(job.decoder) !== 'exact' || job.decoder.wide === false || job.pilots) return backend.decode(job);
  const needsWide = wideTest(job, frames);
  const [plain, wide]: number[][] = [[], []];
  for (let frame = 0; frame < frames; frame++) (needsWide(frame) ? wide : plain).push(frame);
  const wideJob = { ...job, decoder: { ...job.decoder, wide: true } };
  if (wide.length === 0 || plain.length === 0) return backend.decode(wide.length > 0 ? wideJob : job);
  const whole = emptyDecodedFrames(job);
  const decodePart = async (part: DecodeJob, chosen: number[]): Promise<void> => {
    const decoded = await backend.decode(withFrames(part, chosen, frames));
    chosen.forEach((frame, i) => copyFrame(decoded, i, whole, frame));
  };
  await Promise.all([decodePart(job, plain), decodePart(wideJob, wide)]);
  return whole;
}
