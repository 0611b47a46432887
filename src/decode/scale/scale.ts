// Decoders work on a signal of about ±1. This file alone decides what a user's values are divided by to get there, and
// the noise to start from. It looks at a bounded sample of each block of frames, and src/decode/screen.ts does the rest.

import { frameOf } from '../../engine/frames.js';
import {
  estimateComplexVariance,
  STARTING_SAMPLES,
  STARTING_SYMBOLS,
  varianceOfMoments,
} from '../../estimators/starting-variance.js';
import { axisCount, bitsPerSymbol, constellationOf, type Modulation } from '../../link/constellations.js';
import type { Decoded, DecodeRequest } from '../request.js';
import { onAxes, rootMeanPower, type Symbols, symbolsOf } from '../symbols.js';
import { areAlike, findGains, gainFinder, mayBeAmplified, type OddFrames, poolOf } from './find-gains.js';
import { distanceAt, MAX_VALUE, meterFor, powerAt } from './vectors.js';

/** Gains are found for this many values at a time, however the frames are then split into jobs. */
const BLOCK_VALUES = 2 ** 21;
/** So many of a block's values show whether it is like the last. */
const GLANCED_VALUES = 2 ** 14;
/** With no more payload bits than this, words of one sign are common, and help to find the gain. */
export const FEW_BITS = 6;
/** A search for a frame's own gain is slow, so the starting noise rests on no more such frames than this. */
const MOST_SEARCHES = 64;

/** What a recording has shown so far. It carries over from block to block, and from call to call. */
export interface Found {
  /** The gain of most frames in the last block that held a signal. */
  gain?: number;
  odd?: OddFrames;
  /** The root of the channel gains' mean power. Decoders get gains of power 1, and samples to match. */
  channelScale?: number;
  /** σ² as decoders see it. The first block that holds a signal settles it. */
  variance?: number;
  isSettled?: boolean;
}

/** The gain of most frames in a block, and how to tell the others. Frames that lean to one sign may count among those. */
interface Block {
  common: number;
  odd?: OddFrames;
  countsLeaning?: boolean;
}

export interface Scale {
  reported: Pick<Decoded, 'startingNoise' | 'gain'>;
  /** The noise level to start from, at the decoder's scale. */
  assumedNoise: number;
  /** Beside each frame's gain: what its values and its channel gains are divided by, and what its noise levels are. */
  channelScale: number;
  noiseUnit: number;
  blocks: Block[];
}

export const framesPerBlock = (width: number): number => Math.ceil(BLOCK_VALUES / Math.max(width, 32));

/** A frame of a sample, with its place in the call. */
type Sampled = Symbols & { index: number; axes: Float32Array; square: number; magnitude: number };

/**
 * Frames from all over a block, until they hold `wanted` values. A frame that leans may be an idle carrier, so it shows
 * the gain and the noise only where no other does.
 */
function sample(
  values: Float32Array,
  request: DecodeRequest,
  first: number,
  end: number,
  wanted: number,
): [Sampled[], boolean] {
  const { k, width, modulation, channelGains } = request;
  const [symbols, most, count] = [symbolsOf(request), Math.max(16, wanted / width), end - first];
  const [signals, leaning]: Sampled[][] = [[], []];
  // Steps of the golden ratio spread evenly however soon they stop. An odd one reaches every place of a power of two.
  const places = 2 ** Math.ceil(Math.log2(count));
  const step = count > most ? Math.floor(0.618 * places) | 1 : 1;
  for (let i = 0, at = 0, meter; i < places && signals.length < most; i++, at = (at + step) % places) {
    if (at >= count) continue;
    const index = first + at;
    const frame = symbols({
      values: frameOf(values, index, width),
      gains: channelGains && frameOf(channelGains, index, width),
    });
    const axes = onAxes(frame, request);
    const { peak, square, magnitude } = (meter ??= meterFor(axes.length)).load(axes).measure();
    // A value that is not finite is refused when its frame is screened. A complex one has been cut by now.
    if (!(peak > 0) || (peak >= MAX_VALUE && !frame.values.every(Number.isFinite))) continue;
    const kind = k > FEW_BITS && meter.leans(axisCount(modulation)) ? leaning : signals;
    if (kind.length < most) kind.push({ values: frame.values, gains: frame.gains, index, axes, square, magnitude });
  }
  return signals.length > 0 ? [signals, true] : [leaning, false];
}

/** The gain that puts most symbols on the point of all zeros or all ones, or else the `expected` one if that is near. */
function gainOfConstant(frame: Float32Array, modulation: Modulation | undefined, expected: number): number {
  const inPhase = frame.filter((_, i) => i % 2 === 0).sort();
  const median = inPhase[inPhase.length >> 1] / Math.SQRT2;
  const gain = Math.abs(median / constellationOf(modulation).points.at(median < 0 ? -1 : 0)![0]) || expected;
  return Math.abs(gain / expected - 1) < 0.25 ? expected : Math.fround(gain);
}

function gainsOf(frames: Float32Array[], areSignals: boolean, request: DecodeRequest, found: Found): Block {
  const [{ k, modulation, complex, variance }, expected] = [request, found.gain ?? 1];
  if (frames.length === 0 || (found.gain && !areSignals)) return { common: expected };
  // A search would put the one symbol of a constant word on any point of a large constellation.
  if (!areSignals && bitsPerSymbol(modulation) > 2) return { common: gainOfConstant(frames[0], modulation, expected) };
  // Dividing by the channel's gains changes the noise.
  const noise = variance === undefined || found.channelScale ? undefined : variance * axisCount(modulation);
  const odd = findGains(frames, modulation, {
    expected,
    rate: k / frames[0].length,
    variance: noise,
    isLoose: complex,
  });
  if (areSignals) [found.gain, found.odd] = [odd.common, odd];
  return { common: odd.common, odd, countsLeaning: !areSignals || k <= FEW_BITS };
}

function varianceOf(frames: Sampled[], { common, odd }: Block, request: DecodeRequest, channelScale = 1): number {
  const { gain, complex, modulation } = request;
  const [meter, gainOf] = [meterFor(frames[0].axes.length), odd?.hasSuspects && gainFinder(odd)];
  const [values, gains, divisors]: [Float32Array[], Float32Array[], number[]] = [[], [], []];
  let [power, distance, searches] = [0, 0, 0];
  for (const frame of frames) {
    const usual = typeof gain === 'object' ? gain[frame.index] : common;
    const level = gainOf ? meter.load(frame.axes).measure(0, usual, odd!.cap).level : 0;
    const own = gainOf ? gainOf(frame.axes, level) : usual;
    if (gainOf && own === usual && mayBeAmplified(frame.axes, level, odd!)) continue;
    power += powerAt(frame, own);
    distance += distanceAt(frame, own);
    values.push(frame.values);
    divisors.push(own * channelScale);
    if (frame.gains) gains.push(frame.gains);
    if (own !== usual && ++searches === MOST_SEARCHES) break;
  }
  if (!complex) return varianceOfMoments(power / values.length, distance / values.length);
  const scaled = gains[0] && poolOf(gains, STARTING_SYMBOLS, 2, Array(gains.length).fill(channelScale));
  return estimateComplexVariance(poolOf(values, STARTING_SYMBOLS, 2, divisors), scaled, modulation);
}

/** Looks at the frames from `first` up to `end`, for what the request leaves open and the recording has not yet shown. */
function survey(values: Float32Array, request: DecodeRequest, first: number, end: number, found: Found): Block {
  const { gain, noise, trueNoise, channelGains, modulation, width } = request;
  const lacksNoise = noise === undefined && !trueNoise && !found.isSettled;
  const given = gain === undefined ? undefined : { common: typeof gain === 'number' ? gain : 1 };
  const hasAllElse = !lacksNoise && (!channelGains || found.channelScale);
  if (hasAllElse && given) return given;
  const axesOf = (frames: Sampled[]): Float32Array[] => frames.map(({ axes }) => axes);
  if (hasAllElse && found.odd?.modulation === modulation && found.odd && (end - first) * width >= GLANCED_VALUES) {
    const [glance, areSignals] = sample(values, request, first, end, GLANCED_VALUES);
    if (areSignals && areAlike(axesOf(glance), found.odd))
      return { common: found.odd.common, odd: found.odd, countsLeaning: request.k <= FEW_BITS };
  }
  const [frames, areSignals] = sample(values, request, first, end, STARTING_SAMPLES);
  if (frames[0]?.gains)
    found.channelScale ??= rootMeanPower(
      poolOf(
        frames.map(({ gains }) => gains!),
        STARTING_SYMBOLS,
        2,
      ),
    );
  const block = given ?? gainsOf(axesOf(frames), areSignals, request, found);
  if (lacksNoise && frames.length > 0)
    [found.variance, found.isSettled] = [varianceOf(frames, block, request, found.channelScale), areSignals];
  return block;
}

export function scaleOf(values: Float32Array, request: DecodeRequest, found: Found): Scale {
  const { input, width, gain, trueNoise, noise, hasSymbols, findsGains } = request;
  // The decoder then finds the amplitude and the noise with the gains, so each frame only goes by its rms.
  if (findsGains)
    return {
      reported: { startingNoise: null, gain: null },
      assumedNoise: 1,
      channelScale: 1,
      noiseUnit: 1,
      blocks: [],
    };
  const [frames, size, blocks] = [values.length / width, framesPerBlock(width), [] as Block[]];
  let common = typeof gain === 'object' ? gain.toSorted()[frames >> 1] : gain;
  for (let first = 0; first < frames && hasSymbols; first += size) {
    blocks.push(survey(values, request, first, Math.min(frames, first + size), found));
    if (found.gain || first + size >= frames) common ??= blocks.at(-1)!.common;
  }
  // A noise level is stated beside channel gains of about 1. Gains of a far other power have no unit of their own.
  const { channelScale = 1, variance = 1 } = found;
  const noiseUnit = channelScale > 0.1 && channelScale < 4 ? channelScale ** 2 : 1;
  const needsNoise = input !== 'llr' && !trueNoise;
  const assumedNoise = !needsNoise ? 1 : noise === undefined ? variance : noise / noiseUnit;
  const startingNoise = needsNoise ? (noise ?? variance * noiseUnit) : null;
  const reported = { startingNoise, gain: hasSymbols ? (common ?? found.gain ?? 1) : null };
  return { reported, assumedNoise, channelScale, noiseUnit, blocks };
}
