import { channelLlr, slotsOf, staging } from '../../code/stages/slots.js';
import type { DecoderSetup } from '../../decoders/descriptors.js';
import { FrameView } from '../../engine/plan/frame-view.js';
import { samples, timeValues, valueRegion } from '../../engine/plan/regions.js';
import type { Region, Regions, Setup, Stage, Table } from '../../engine/plan/stage.js';
import { CHANNELS } from '../channel.js';
import { constellationOf, CONSTELLATIONS } from '../constellations.js';
import { isComplex, isFading, pilotLayout } from '../modulation.js';
import { cut } from '../tools.js';

// Kernels see a complex symbol with its gain's phase taken out, which leaves the noise as it was:
// amplitude · point + noise.

/** Far above any signal, and low enough that a sample times a gain over the least noise level fits f32. */
const MAX_SIZE = 1e12;

/** The gain's angle, in turns. Only samples that leave the back end need it. */
export const gainPhase = timeValues('gainPhase');

/** The real axis; the imaginary one, which with BPSK is noise alone; and under fading |h|. */
export const receivedRegions = ({ channel }: Setup): { samples: Region; quadrature?: Region; amplitude?: Region } => ({
  samples,
  quadrature: isComplex(channel) && !channel.lacksQuadrature ? timeValues('quadrature') : undefined,
  amplitude: isFading(channel) ? timeValues('amplitude') : undefined,
});

export function isRealValued(pairs: Float32Array): boolean {
  for (let i = 1; i < pairs.length; i += 2) if (pairs[i] !== 0) return false;
  return true;
}

/** Puts one frame's complex samples into its regions. A gain of 0 turns nothing: its symbol shows the noise alone. */
export function writeReceived(view: FrameView, values: Float32Array, gains?: Float32Array): void {
  const { floats, stride } = view;
  const re = view.at('samples');
  const im = view.has('quadrature') ? view.at('quadrature') : -1;
  const sizes = gains ? view.at('amplitude') : -1;
  for (let i = 0, at = 0; i < values.length; i += 2, at += stride) {
    let x = values[i];
    let y = values[i + 1];
    const size = gains ? Math.sqrt(gains[i] * gains[i] + gains[i + 1] * gains[i + 1]) : 0;
    if (size > 0) {
      const cosine = gains![i] / size;
      const sine = gains![i + 1] / size;
      x = values[i] * cosine + y * sine;
      y = y * cosine - values[i] * sine;
    }
    floats[re + at] = cut(MAX_SIZE, x);
    if (im >= 0) floats[im + at] = cut(MAX_SIZE, y);
    if (gains) floats[sizes + at] = cut(MAX_SIZE, size);
  }
}

/** Takes one frame's complex samples out of its regions, with the gains' phases put in. */
export function readReceived(view: FrameView, values: Float32Array, gains?: Float32Array): void {
  const { floats, stride } = view;
  const [re, im] = [view.at('samples'), view.at('quadrature')];
  const [sizes, phases] = gains ? [view.at('amplitude'), view.at('gainPhase')] : [];
  for (let i = 0, at = 0; i < values.length; i += 2, at += stride) {
    const angle = gains ? 2 * Math.PI * floats[phases! + at] : 0;
    const cosine = gains ? Math.cos(angle) : 1;
    const sine = gains ? Math.sin(angle) : 0;
    values[i] = floats[re + at] * cosine - floats[im + at] * sine;
    values[i + 1] = floats[im + at] * cosine + floats[re + at] * sine;
    if (!gains) continue;
    gains[i] = floats[sizes! + at] * cosine;
    gains[i + 1] = floats[sizes! + at] * sine;
  }
}

/** A region of complex numbers: re, im, re, im. */
export const pairsOf = (name: string, length: number): Region => valueRegion(name, () => 2 * length);

/** A frame as a front end gets it: data symbols and pilots, each turned and scaled by a gain that it is not told. */
interface Frame {
  /** In symbols, pilots included. */
  length: number;
  tables: Record<'dataPlaces' | 'pilotPlaces' | 'pilotNeighbours' | 'pilotValues', Table>;
  /** The samples, and the true gains. */
  frame: Region;
  gains: Region;
}

export function frameOn({ channel, shape }: Setup): Frame {
  const { length, data, pilots, values, neighbours } = pilotLayout(channel, shape.slots);
  const [dataPlaces, pilotPlaces, pilotNeighbours] = [data, pilots, neighbours].map((list) => Uint32Array.from(list));
  const tables = { dataPlaces, pilotPlaces, pilotValues: Float32Array.from(values), pilotNeighbours };
  return { length, tables, frame: pairsOf('frame', length), gains: pairsOf('gains', length) };
}

export const KERNEL_CONSTANTS = {
  u32: { MAX_POINTS: Math.max(...Object.values(CONSTELLATIONS).map(({ points }) => points.length)) },
  // The exact demapper takes no point for less likely than this power of 2 times the likeliest.
  f32: { LEAST_POINT_EXPONENT: -100 },
};

/** A `fixedScale` of 0 takes the job's. */
function toBeliefs(setup: Setup, reads: Regions, fixedScale: number): Stage {
  const { bitOfSlot, beliefs } = slotsOf(setup);
  const { slotLength } = setup.shape;
  const lengthsRead = reads.levels ? 2 : 1;
  return {
    kernel: 'demap',
    costs: 'demap',
    reads,
    writes: { beliefs },
    offers: { channelLlr },
    tables: { bitOfSlot },
    floats: { fixedScale },
    constants: staging(setup),
    traffic: { values: (lengthsRead + 1) * slotLength, chain: (lengthsRead / 4 + 1) * slotLength },
  };
}

/**
 * A constellation for the kernels that send and demap it. A symbol has PARTS, which take its bits in turn: its axes where
 * those carry their own bits, or else one for both. The table has a value on either axis for each of a part's labels.
 */
export function symbolParts({ channel }: Setup, use: 'sent' | 'heard'): { points: Table } & Pick<Stage, 'constants'> {
  const { points, axes, levels, rounded } = constellationOf(channel.modulation);
  const pairs = (rounded?.[use] ?? levels)?.map((level) => [level, level]) ?? points;
  const constants = { AXES: axes, PARTS: levels ? axes : 1, PART_BITS: Math.log2(pairs.length) };
  return { points: Float32Array.from(pairs.flat()), constants };
}

/** The exact LLRs of a complex symbol's bits, or under min-sum the max-log ones. */
function demapSymbols(setup: Setup | DecoderSetup, levels?: Region): Stage {
  const { bitOfSlot, beliefs } = slotsOf(setup);
  const { points, constants } = symbolParts(setup, 'heard');
  const { drawnLength, slotLength } = setup.shape;
  // Weighing a point costs about as much as an access.
  const accesses = slotLength + (4 + points.length) * drawnLength;
  return {
    kernel: 'demapSymbols',
    costs: 'demap',
    reads: { ...receivedRegions(setup), levels },
    writes: { beliefs },
    offers: { channelLlr },
    tables: { bitOfSlot, points },
    constants: { ...constants, ...staging(setup), IS_MAX_LOG: 'decoder' in setup && setup.decoder.rule === 'min-sum' },
    traffic: { values: slotLength + 4 * drawnLength, chain: accesses / 2 },
  };
}

/** Beliefs from the samples, at each symbol's level in `levels`, or else at the decoder's assumed one. */
export function demap(setup: Setup, levels?: Region): Stage {
  if (isComplex(setup.channel)) return demapSymbols(setup, levels);
  const { showsNoise, llrScale } = CHANNELS[setup.channel.channel];
  return showsNoise ? believe(setup, samples, llrScale(0)) : toBeliefs(setup, { samples, levels }, 0);
}

/** Beliefs from an LLR for each bit sent, in their order, whatever the modulation. The region has `slotLength` values. */
export const believe = (setup: Setup, llrs: Region, scale = 1): Stage =>
  toBeliefs(setup, { samples: llrs, levels: undefined }, scale);
