// Every loop over a user's values before they are decoded: it checks them, brings them to the decoder's form and scale,
// and marks the frames that need more care. A worker does it, for either back end.
import type { DecodeJob } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';
import { firstFailure, type ValueCheck } from '../formats/matrix.js';
import { axisCount } from '../link/constellations.js';
import { cut } from '../link/tools.js';
import { InputError, say } from '../options/errors.js';
import { type Demands, wideTest } from './any-scale.js';
import { checkChannelGain, checkNoiseLevel, checkOfValues, type FrameForm } from './request.js';
import { gainFinder, type OddFrames, usualTest } from './scale/find-gains.js';
import { framesPerBlock, type Scale } from './scale/scale.js';
import { MAX_VALUE, Meter, meterFor } from './scale/vectors.js';
import { onAxes, rootMeanPower, type Symbols, symbolsOf, toSigns } from './symbols.js';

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
    for (let i = frame * width, end = i + width; i < end; i++) values[i] = cut(limit, values[i] * factor);
  }
}

/** Throws at the first of a job's values that fails a test. */
function check(
  { first, frameGains }: ScreenJob,
  all: Float32Array | undefined,
  test: ValueCheck,
  setting?: string,
): void {
  const bad = firstFailure(all ?? [], test);
  if (bad < 0) return;
  const each = all!.length / frameGains.length;
  const place = `frame ${first + Math.floor(bad / each) + 1}, value ${(bad % each) + 1}`;
  throw new InputError(say`${place}: ${test(all![bad])!}`, setting);
}

/** Returns a function that gives the gain of a block's frame, which `meter` has measured at the common one. */
function ownGains(
  odd: OddFrames,
  countsLeaning: boolean | undefined,
  form: FrameForm,
  { values, gains }: Symbols,
  width: number,
): (frame: number, meter: Meter) => number {
  const [axes, gainOf, isUsual, { common, cap }] = [axisCount(form.modulation), gainFinder(odd), usualTest(odd), odd];
  const room = form.complex ? new Float32Array((width / 2) * axes) : undefined;
  const axesMeter = room && (gains || axes === 1) && meterFor(room.length, 'axes');
  const factor = axesMeter ? 1 : Math.sqrt(axes);
  const axesOf = (frame: number): Float32Array =>
    onAxes({ values: frameOf(values, frame, width), gains: gains && frameOf(gains, frame, width) }, form, room);
  return (frame, meter) => {
    if (axesMeter) meter = axesMeter.load(axesOf(frame)).measure(0, common, cap);
    const hasSay = meter.count > 0 && (countsLeaning || !meter.leans(axes));
    return hasSay && !isUsual(factor * meter.level) ? gainOf(axesOf(frame), factor * meter.level) : common;
  };
}

/** It changes the job's arrays, and may return them. */
export function screen(job: ScreenJob): Screened {
  const { form, first, frameGains, trueNoise, demands } = job;
  const [frames, { input, channel, complex, findsGains }] = [frameGains.length, form];
  const { blocks, channelScale, noiseUnit } = job.scale;
  // Nearly all samples and LLRs are cleared by their frame's peak, further down.
  const isSoft = channel !== 'bec' && (input === 'llr' || form.hasSymbols);
  if (!isSoft || form.pilots || form.modulation === 'pi2bpsk') check(job, job.values, checkOfValues(form));
  check(job, trueNoise, checkNoiseLevel, 'trueVariance');
  check(job, job.gains, checkChannelGain, 'channelGains');
  if (!isSoft) toSigns(job.values, form);

  const { values: symbols, gains } = symbolsOf(form)(job);
  // They stay in the job's buffer, which goes back to be used again.
  const values = job.values.subarray(0, symbols.length);
  if (symbols !== job.values) values.set(symbols);
  const [width, leaning, needsWide] = [values.length / frames, new Uint8Array(frames), new Uint8Array(frames)];
  const [meter, isWide, size] = [meterFor(width), demands && wideTest(demands, complex), framesPerBlock(form.width)];
  const finders = blocks.map(
    ({ odd, countsLeaning }) => odd && ownGains(odd, countsLeaning, form, { values, gains }, width),
  );
  const firstInBlock = first % size;
  const caps = blocks.map(({ odd }) => odd && odd.cap / Math.sqrt(axisCount(form.modulation)));
  const isLlr = input === 'llr';
  const allowed = isLlr ? Infinity : Number.MAX_VALUE;
  for (let frame = 0; findsGains && frame < frames; frame++)
    frameGains[frame] = Math.min(rootMeanPower(frameOf(values, frame, width)) ?? 1, 3e38);
  if (trueNoise)
    multiply(trueNoise, frames, (frame) => 1 / (findsGains ? frameGains[frame] ** 2 : noiseUnit), MAX_VALUE);

  for (let start = 0; start < frames; start += meter.capacity) {
    const end = Math.min(frames, start + meter.capacity);
    const loaded = values.subarray(start * width, end * width);
    meter.load(loaded);
    let isChanged = false;
    for (let frame = start; frame < end; frame++) {
      const block = ((firstInBlock + frame) / size) | 0;
      const common = frameGains[frame];
      meter.measure(frame - start, common * channelScale, caps[block], !isLlr);
      if (!(meter.peak <= allowed)) check(job, values, checkOfValues(form));
      leaning[frame] = Number(meter.leans(complex ? 2 : 1));
      frameGains[frame] = finders[block]?.(frame, meter) ?? common;
      if (meter.divide(frameGains[frame] * channelScale)) isChanged = true;
      if (isWide?.(meter, trueNoise && frameOf(trueNoise, frame, form.symbols))) needsWide[frame] = 1;
    }
    if (isChanged) meter.store(loaded);
  }
  if (gains) multiply(gains, 1, () => 1 / channelScale, MAX_VALUE);
  return { values, gains, trueNoise, frameGains, leaning, needsWide };
}
