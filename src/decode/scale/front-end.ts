import { frameOf } from '../../engine/frames.js';
import { estimateComplexVariance, estimateVariance, STARTING_SAMPLES } from '../../estimators/starting-variance.js';
import { haveSameSizes } from '../../formats/axes.js';
import type { ChannelKind } from '../../link/channel.js';
import { axisCount, bitsPerSymbol, constellationOf, type Modulation } from '../../link/constellations.js';
import { pickFrames } from '../some-frames.js';
import { findGains } from './find-gains.js';
import { sortedMagnitudes } from './histogram.js';
import { areUnsigned, levelOf, lookOf, type Look, type NoSignalCause } from './signal.js';

/** Larger values saturate. This one leaves f32 room for the sums of a whole frame. */
const MAX_VALUE = 1e20;
/** Gains are found for this many values at a time, however the frames are then split into jobs. */
const BLOCK_VALUES = 2 ** 21;
/** With no more payload bits than this, words of one sign are common, and help to find the gain. */
const FEW_BITS = 6;

export type Input = 'samples' | 'llr' | 'bits';

/** What a frame's values are. */
export interface Reception {
  input: Input;
  channel: ChannelKind;
  modulation?: Modulation;
  /** Whether values come in pairs, re and im. */
  complex: boolean;
  /** Values a frame. */
  width: number;
  /** Payload bits a frame. */
  k: number;
  /** σ², if the user stated it. */
  variance?: number;
}

export interface Doubt {
  cause: NoSignalCause;
  /** If not, a decoded message that is more than one repeated bit clears the frame. */
  isSure: boolean;
}

export const framesPerBlock = (width: number): number => Math.ceil(BLOCK_VALUES / Math.max(width, 32));

const saturate = (value: number): number => (value > MAX_VALUE ? MAX_VALUE : value < -MAX_VALUE ? -MAX_VALUE : value);
const hasBothSigns = (values: Float32Array): boolean => values.some((one) => one > 0) && values.some((one) => one < 0);

/** Finds the gain, the starting noise and the frames with no signal. What it found carries over from block to block. */
export class FrontEnd {
  /** The gain of most frames in the last block. */
  gain = 1;
  /** The root of the channel gains' mean power. Decoders get gains of power 1, and samples to match. */
  channelScale?: number;
  /** σ² as decoders see it. It is set by the first block that holds a signal. */
  variance?: number;
  private readonly axes: 1 | 2;

  constructor(private readonly reception: Reception) {
    this.axes = reception.complex && axisCount(reception.modulation) === 2 ? 2 : 1;
  }

  /** Whether the values have a scale to find. */
  get hasGain(): boolean {
    return this.reception.input === 'samples' && this.reception.channel === 'awgn';
  }

  /**
   * Looks at one block of frames.
   * @param frameGains Each frame's gain: filled in here, unless `isGiven`.
   */
  survey(
    values: Float32Array,
    channelGains: Float32Array | undefined,
    frameGains: Float32Array,
    isGiven: boolean,
  ): Map<number, Doubt> {
    const { input, channel, k, modulation, width } = this.reception;
    if (channel === 'bsc') return new Map();
    if (channelGains) this.channelScale ??= rootMeanPower(channelGains);
    const frames = frameGains.length;
    const onAxes = this.reception.complex ? this.equalise(values, channelGains) : values;
    const axisWidth = onAxes.length / frames;
    const frame = (index: number): Float32Array => frameOf(onAxes, index, axisWidth);
    const layout = {
      axes: this.axes,
      leastValues: (k * axisCount(modulation)) / bitsPerSymbol(modulation),
      isLlr: input === 'llr',
    };
    const looks = Array.from({ length: frames }, (_, index) => lookOf(frame(index), layout));
    const looking = (...wanted: Look[]): number[] =>
      looks.flatMap((look, index) => (wanted.includes(look) ? index : []));
    const signals = looking('signal');
    // In a file of bits, the word of all ones would look like a noiseless frame of zeros.
    if (signals.length === 0 && looks.includes('bits') && channel !== 'bec')
      for (const index of looking('constant')) looks[index] = 'bits';
    // Among noiseless frames whose amplitude rises, the word of all zeros looks like times.
    for (const index of signals.length > 0 ? looking('axis') : [])
      if (haveSameSizes([...frame(index)], [...frame(signals[0])])) signals.push(index);
    for (const index of signals) looks[index] = 'signal';
    const oneSided = looking('constant', 'offset');
    const doubts = new Map<number, Doubt>();
    // Erased bits are 0 too, so there only a lack of any other frame gives bits away.
    const takesZeros = channel === 'bec' && (input === 'bits' || signals.length > 0);
    for (const index of looking('silence', 'axis', ...(takesZeros ? [] : ['bits' as const])))
      doubts.set(index, { cause: looks[index] as NoSignalCause, isSure: true });

    if (input === 'llr' && !isGiven) {
      const usual = signals.length > 0 ? medianSize(frame(signals[signals.length >> 1])) : NaN;
      const isUsual = (index: number): boolean => Math.abs(Math.log(medianSize(frame(index)) / usual)) < 1;
      for (const index of looking('offset'))
        if (areUnsigned(frame(index)) && !isUsual(index)) doubts.set(index, { cause: 'offset', isSure: true });
    }
    if (!this.hasGain) return doubts;

    let range: number[] | undefined;
    if (!isGiven) {
      const polarities = Float32Array.from(oneSided, (index) => frame(index)[0]);
      const poolsAll = k <= FEW_BITS && (signals.length > 0 || hasBothSigns(polarities));
      range = this.findGains(onAxes, poolsAll ? looking('signal', 'constant', 'offset') : signals, frameGains);
    }
    // The amplitudes of the words of all zeros and all ones.
    const amplitudes = [0, -1].map(
      (label) => Math.abs(constellationOf(modulation).points.at(label)![0]) * Math.sqrt(this.axes),
    );
    const unlike = new Set(doubts.keys());
    for (const index of oneSided) {
      const level = levelOf(frame(index), this.axes);
      const own = medianSize(frame(index)) / amplitudes[0];
      const expected = isGiven ? frameGains[index] : range ? Math.max(range[0], Math.min(range[1], own)) : this.gain;
      const fits = amplitudes.some((amplitude) => level.fits(amplitude * expected));
      const isFar = !fits && Math.abs(Math.log(own / expected)) > 1.2;
      // A codeword may have few ones by chance, so a frame in doubt is decoded like any other, unless it is far off.
      if (!isGiven) frameGains[index] = isFar ? own : expected;
      if (!fits) doubts.set(index, { cause: looks[index] as NoSignalCause, isSure: !level.hasOthers });
      if (isFar || (!fits && !level.hasOthers)) unlike.add(index);
    }

    const live = looks
      .flatMap((_, index) => (unlike.has(index) ? [] : index))
      .slice(0, Math.ceil(STARTING_SAMPLES / width));
    if (this.variance === undefined && live.length > 0)
      this.variance = this.estimateVariance(live, values, channelGains, frameGains);
    return doubts;
  }

  /** Frames as decoders take them: symbols of energy 1, or finite LLRs. */
  scaled(values: Float32Array, frameGains: Float32Array): Float32Array {
    const { width } = this.reception;
    const copy = new Float32Array(values.length);
    for (let frame = 0, i = 0; i < values.length; frame++) {
      const gain = frameGains[frame] * (this.channelScale ?? 1);
      for (const end = i + width; i < end; i++) copy[i] = saturate(values[i] / gain);
    }
    return copy;
  }

  scaledGains(channelGains: Float32Array): Float32Array {
    return channelGains.map((part) => part / (this.channelScale ?? 1));
  }

  /** Stated noise over the noise that decoders see. Gains of a far other power than 1 have no unit of their own. */
  get noiseUnit(): number {
    const scale = this.channelScale ?? 1;
    return scale > 0.1 && scale < 4 ? scale ** 2 : 1;
  }

  /** Returns the range of the frames' gains, if they have no common one. */
  private findGains(values: Float32Array, frames: number[], frameGains: Float32Array): number[] | undefined {
    const { k, modulation, variance } = this.reception;
    const width = values.length / frameGains.length;
    frameGains.fill(this.gain);
    if (frames.length === 0) return undefined;
    const { common, own } = findGains({
      ...{ values, width, frames, rate: k / width, expected: this.gain, isLoose: this.reception.complex },
      levelCount: constellationOf(modulation).levels!.length / 2,
      // Dividing by the channel's gains changes the noise.
      variance: variance === undefined || this.channelScale ? undefined : variance * this.axes,
    });
    const sorted = own.size > frames.length / 2 ? Float32Array.from(own.values()).sort() : undefined;
    this.gain = Math.fround(common);
    frameGains.fill(this.gain);
    for (const [frame, gain] of own) frameGains[frame] = gain;
    return sorted && [sorted[0], sorted[sorted.length - 1]];
  }

  /** The parts of y/h that carry bits, scaled so that the signal has power 1 on each. */
  private equalise(values: Float32Array, gains?: Float32Array): Float32Array {
    const { axes } = this;
    const parts = new Float32Array((values.length / 2) * axes);
    for (let i = 0; i < values.length; i += 2) {
      const [re, im] = gains ? [gains[i], gains[i + 1]] : [1, 0];
      const scale = Math.sqrt(axes) / (re * re + im * im || Infinity);
      parts[(i / 2) * axes] = saturate(scale * (values[i] * re + values[i + 1] * im));
      if (axes === 2) parts[i + 1] = saturate(scale * (values[i + 1] * re - values[i] * im));
    }
    return parts;
  }

  private estimateVariance(
    frames: number[],
    values: Float32Array,
    gains: Float32Array | undefined,
    frameGains: Float32Array,
  ): number {
    const { width, complex, modulation } = this.reception;
    const samples = this.scaled(pickFrames(values, frames, width), pickFrames(frameGains, frames, 1));
    if (!complex) return estimateVariance(samples);
    return estimateComplexVariance(samples, gains && this.scaledGains(pickFrames(gains, frames, width)), modulation);
  }
}

function medianSize(values: Float32Array): number {
  const sizes = sortedMagnitudes(values);
  return sizes[sizes.length >> 1];
}

function rootMeanPower(gains: Float32Array): number | undefined {
  return Math.sqrt((2 * gains.reduce((sum, part) => sum + part ** 2, 0)) / gains.length) || undefined;
}
