import type { FrameView } from '../../engine/plan/frame-view.js';
import { samples, timeValues } from '../../engine/plan/regions.js';
import type { Region, Setup } from '../../engine/plan/stage.js';
import { axisUnit, bitsPerAxis, isComplex, isFading } from '../modulation.js';

// Kernels see a complex symbol with its gain's phase taken out, which leaves the noise as it was. Each axis is then
// real PAM: amplitude · level + noise.

/** Far above any signal, and low enough that a sample times a gain over the least noise level fits f32. */
const MAX_SIZE = 1e12;

const quadrature = timeValues('quadrature');
const amplitude = timeValues('amplitude');
/** The gain's angle, in turns. Only samples that leave the back end need it. */
export const gainPhase = timeValues('gainPhase');

export interface Received {
  /** The real axis. */
  samples: Region;
  /** The imaginary axis. With BPSK it is noise alone, and without fading it is absent. */
  quadrature?: Region;
  /** |h|, under fading. */
  amplitude?: Region;
  /** The bits on an axis, and the level nearest to 0. */
  axisBits: number;
  unit: number;
}

export function receivedOf({ channel }: Pick<Setup, 'channel'>): Received {
  return {
    samples,
    quadrature: isComplex(channel) && !channel.lacksQuadrature ? quadrature : undefined,
    amplitude: isFading(channel) ? amplitude : undefined,
    axisBits: bitsPerAxis(channel.modulation),
    unit: axisUnit(channel.modulation),
  };
}

/** The regions of {@link Received} that this channel has, for a row's inputs or outputs. */
export function receivedRegions(setup: Pick<Setup, 'channel'>): Record<string, Region> {
  const received = receivedOf(setup);
  return { samples, ...(received.quadrature && { quadrature }), ...(received.amplitude && { amplitude }) };
}

const held = (value: number): number => Math.max(-MAX_SIZE, Math.min(MAX_SIZE, value));

export function isRealValued(pairs: Float32Array): boolean {
  for (let i = 1; i < pairs.length; i += 2) if (pairs[i] !== 0) return false;
  return true;
}

/** Puts one frame's samples into its regions. A gain of 0 turns nothing: its symbol shows the noise alone. */
export function writeReceived(view: FrameView, values: Float32Array, gains?: Float32Array): void {
  if (!gains && !view.has('quadrature')) return view.write('samples', values);
  const { floats, stride } = view;
  const [re, im, sizes] = [
    view.at('samples'),
    view.has('quadrature') ? view.at('quadrature') : undefined,
    gains && view.at('amplitude'),
  ];
  for (let i = 0, at = 0; i < values.length; i += 2, at += stride) {
    const size = gains ? Math.sqrt(gains[i] ** 2 + gains[i + 1] ** 2) : 0;
    const cosine = size > 0 ? gains![i] / size : 1;
    const sine = size > 0 ? gains![i + 1] / size : 0;
    floats[re + at] = held(values[i] * cosine + values[i + 1] * sine);
    if (im !== undefined) floats[im + at] = held(values[i + 1] * cosine - values[i] * sine);
    if (gains) floats[sizes! + at] = held(size);
  }
}

/** Takes one frame's samples out of its regions, with the gains' phases put in. */
export function readReceived(view: FrameView, values: Float32Array, gains?: Float32Array): void {
  if (!view.has('quadrature')) return view.read('samples', values);
  const { floats, stride } = view;
  const [re, im] = [view.at('samples'), view.at('quadrature')];
  const [sizes, phases] = gains ? [view.at('amplitude'), view.at('gainPhase')] : [];
  for (let i = 0, at = 0; i < values.length; i += 2, at += stride) {
    const angle = gains ? 2 * Math.PI * floats[phases! + at] : 0;
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
    values[i] = floats[re + at] * cosine - floats[im + at] * sine;
    values[i + 1] = floats[im + at] * cosine + floats[re + at] * sine;
    if (gains) [gains[i], gains[i + 1]] = [floats[sizes! + at] * cosine, floats[sizes! + at] * sine];
  }
}
