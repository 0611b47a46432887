// Every loop over a user's values before they are decoded: it checks them, brings them to the decoder's form and scale,
// and marks the frames that need more care. A worker does it, for either back end.
import type { DecodeJob } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';
import { firstFailure, type ValueCheck } from '../formats/matrix.js';
import { axisCount } from '../link/constellations.js';
import { InputError, say } from '../options/errors.js';
import { type Demands, wideTest } from './any-scale.js';
import { checkChannelGain, checkNoiseLevel, checkOfValues, type FrameForm } from './request.js';
import { gainFinder } from './scale/find-gains.js';
import { type Block, framesPerBlock, type Scale } from './scale/scale.js';
import { MAX_VALUE, meterFor } from './scale/vectors.js';
import { onAxes, rootMeanPower, symbolsOf } from './symbols.js';

/** Some frames of a call, in arrays of their own. */
type Part = Pick<DecodeJob, 'values' | 'gains' | 'trueNoise'> & {
  /** What each frame is divided by: its gain, or where the decoder finds the channel's gains, its rms. */
  frameGains: Float32Array;
};

export interface ScreenJob extends Part {
  form: FrameForm;
  /** The place of its first frame in the call. The scale's blocks start with that frame's. */
  first: number;
  scale: Scale;
  demands?: Demands;
}

export interface Screened extends Part {
  /** 1 for each frame that leans to one sign, and for each that needs the wide arithmetic. */
  leaning: Uint8Array;
  needsWide: Uint8Array;
}

/** Multiplies each frame's values by its own factor, in place. */
export function multiply(
  values: Float32Array,
  frames: number,
  factorOf: (frame: number) => number,
  limit = Infinity,
): void {
  const width = values.length / frames;
  for (let frame = 0; frame < frames; frame++) {
    const factor = factorOf(frame);
    if (factor === 1 && limit === Infinity) continue;
    for (let i = frame * width, end = i + width; i < end; i++) {
      const value = values[i] * factor;
      values[i] = value > limit ? limit : value < -limit ? -limit : value;
    }
  }
}

/** It changes the job's arrays, and may return them. */
export function screen(job: ScreenJob): Screened {
  const { form, first, frameGains, trueNoise, scale, demands } = job;
  const [frames, { input, channel, complex, findsGains }] = [frameGains.length, form];
  function check(all: Float32Array | undefined, test: ValueCheck, setting?: string): void {
    const bad = firstFailure(all ?? [], test);
    if (bad < 0) return;
    const each = all!.length / frames;
    const place = `frame ${first + Math.floor(bad / each) + 1}, value ${(bad % each) + 1}`;
    throw new InputError(say`${place}: ${test(all![bad])!}`, setting);
  }
  // Nearly all samples and LLRs are cleared by their frame's peak, further down.
  const isSoft = input !== 'bits' && channel !== 'bec' && (input === 'llr' || form.hasSymbols);
  if (!isSoft || form.pilots || form.modulation === 'pi2bpsk') check(job.values, checkOfValues(form));
  check(trueNoise, checkNoiseLevel, 'trueVariance');
  check(job.gains, checkChannelGain, 'channelGains');
  // Bits become ±1, and erasures 0.
  for (let i = 0, all = job.values; !isSoft && i < all.length; i++)
    all[i] = (input === 'bits' ? 1 - 2 * all[i] : all[i]) || 0;

  const { values, gains } = symbolsOf(form)(job);
  const [width, leaning, needsWide] = [values.length / frames, new Uint8Array(frames), new Uint8Array(frames)];
  const [meter, isWide, size] = [meterFor(width), demands && wideTest(demands, complex), framesPerBlock(form.width)];
  const room = new Float32Array(complex ? (width / 2) * axisCount(form.modulation) : 0);
  const axesMeter = complex ? meterFor(room.length) : meter;
  const finders = scale.blocks.map(({ odd }) => odd && gainFinder(odd));
  const largest = input === 'llr' ? Infinity : Number.MAX_VALUE;
  const noiseUnitOf = (frame: number): number => (findsGains ? frameGains[frame] ** 2 : scale.noiseUnit);

  for (let index = 0; index < frames; index++) {
    const [frame, at] = [frameOf(values, index, width), Math.floor(((first % size) + index) / size)];
    const block: Block | undefined = scale.blocks[at];
    if (findsGains) frameGains[index] = Math.min(rootMeanPower(frame) ?? 1, 3e38);
    const divisor = frameGains[index] * scale.channelScale;
    if (!(meter.measure(frame, divisor, block?.odd?.cap).peak <= largest)) check(values, checkOfValues(form));
    leaning[index] = Number(meter.leans(complex ? 2 : 1));
    if (block?.odd) {
      const axes = onAxes({ values: frame, gains: gains && frameOf(gains, index, width) }, form, room);
      if (complex) axesMeter.measure(axes, block.common, block.odd.cap);
      const hasSay = axesMeter.count > 0 && (block.countsLeaning || !axesMeter.leans(axisCount(form.modulation)));
      if (hasSay) frameGains[index] = finders[at]!(axes, axesMeter.level);
      if (complex || frameGains[index] !== block.common) meter.measure(frame, frameGains[index] * scale.channelScale);
    }
    if (frameGains[index] * scale.channelScale !== 1 || meter.peak > MAX_VALUE) frame.set(meter.frame);
    const levels = trueNoise && frameOf(trueNoise, index, form.symbols);
    if (levels) multiply(levels, 1, () => 1 / noiseUnitOf(index), MAX_VALUE);
    if (isWide?.(meter, levels)) needsWide[index] = 1;
  }
  if (gains) multiply(gains, 1, () => 1 / scale.channelScale, MAX_VALUE);
  return { values, gains, trueNoise, frameGains, leaning, needsWide };
}
