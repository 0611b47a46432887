// The forms in which a frame's symbols are looked at.
import { axisCount } from '../link/constellations.js';
import { pilotLayout, turnPi2, unitGains, withoutPilots } from '../link/modulation.js';
import { cut } from '../link/tools.js';
import type { FrameForm } from './request.js';
import { MAX_VALUE } from './scale/vectors.js';

/** Whole frames, and the channel's gains if they are known. */
export interface Symbols {
  values: Float32Array;
  gains?: Float32Array;
}

/** Turns bits into ±1, and erasures into 0. */
export function toSigns(values: Float32Array, { input }: FrameForm): Float32Array {
  const [offset, factor] = input === 'bits' ? [1, -2] : [0, 1];
  for (let i = 0; i < values.length; i++) values[i] = offset + factor * values[i] || 0;
  return values;
}

/** Returns the function that brings a user's frames to the form that decoders take. It changes none of its arrays. */
export function symbolsOf({ modulation, pilots, findsGains, bits }: FrameForm): (given: Symbols) => Symbols {
  if (modulation !== 'pi2bpsk' && (!pilots || findsGains)) return (given) => given;
  const layout = pilotLayout({ modulation, ...pilots }, bits);
  return (given) => {
    const values = modulation === 'pi2bpsk' ? turnPi2(given.values, layout, -1) : given.values;
    if (!pilots || findsGains) return { values, gains: given.gains };
    // A receiver that knows the gains has no use for the pilots. Without any given, the gains are 1.
    const gains = given.gains ?? (modulation ? undefined : unitGains(values));
    return { values: withoutPilots(values, layout), gains: gains && withoutPilots(gains, layout) };
  };
}

export function rootMeanPower(pairs: Float32Array): number | undefined {
  let sum = 0;
  for (let i = 0; i < pairs.length; i++) sum += pairs[i] * pairs[i];
  return Math.sqrt((2 * sum) / pairs.length) || undefined;
}

/** The parts of y/h on so many `axes`, times `factor`. A symbol with no gain at all is put at 0. */
export function equalised(
  values: Float32Array,
  axes: number,
  gains?: Float32Array,
  factor = 1,
  parts: Float32Array = new Float32Array((values.length / 2) * axes),
): Float32Array {
  for (let i = 0, at = 0; i < values.length; i += 2) {
    const re = gains ? gains[i] : 1;
    const im = gains ? gains[i + 1] : 0;
    const scale = gains ? factor / (re * re + im * im || Infinity) : factor;
    parts[at++] = cut(MAX_VALUE, scale * (values[i] * re + values[i + 1] * im));
    if (axes === 2) parts[at++] = cut(MAX_VALUE, scale * (values[i + 1] * re - values[i] * im));
  }
  return parts;
}

/** Real values whose signal has the power of the frame's gain on each axis. Complex ones go into `room`, if that is given. */
export function onAxes(
  { values, gains }: Symbols,
  { complex, modulation }: FrameForm,
  room?: Float32Array,
): Float32Array {
  const axes = axisCount(modulation);
  return complex ? equalised(values, axes, gains, Math.sqrt(axes), room) : values;
}
