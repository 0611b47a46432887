// How bits become symbols. A modulation is one row of this table: options, kernels, capacities and figures follow from it.

import { InputError, type Note, say } from '../options/errors.js';
import { range, sumOf } from './tools.js';

type Point = [re: number, im: number];

export interface Constellation {
  title: string;
  /** Of mean energy 1. Bit j of a point's index is the symbol's bit j. */
  points: Point[];
  /** How many of a symbol's two dimensions carry bits. */
  axes: 1 | 2;
  /**
   * Only where the axes take the symbol's bits in turn, and so can be demapped apart: the amplitudes on one axis. An
   * index's lowest bit is the sign.
   */
  levels?: number[];
  /** Those as the sender and the demapper round them. Saved runs go on with the same frames, so the last bit counts. */
  rounded?: Record<'sent' | 'heard', number[]>;
}

const bpsk = (title: string): Constellation => ({
  title,
  points: [
    [1, 0],
    [-1, 0],
  ],
  axes: 1,
  levels: [1, -1],
});

/** 3GPP TS 38.211, section 5.1. */
function squareQam(title: string, axisBits: number): Constellation {
  const places = range(axisBits);
  const levelsOf = (unit: number, round = (level: number) => level): number[] =>
    range(2 ** axisBits).map((label) =>
      places.reduceRight((inner, j) => ((label >> j) & 1 ? -1 : 1) * round(2 ** (axisBits - 1 - j) * unit - inner), 0),
    );
  const unit = Math.sqrt(3 / (2 * (4 ** axisBits - 1)));
  const levels = levelsOf(1).map((odd) => odd * unit);
  const levelAt = (bits: number): number => levels[places.reduce((label, j) => label | ((bits >> j) & (1 << j)), 0)];
  const points = range(4 ** axisBits).map((bits): Point => [levelAt(bits), levelAt(bits >> 1)]);
  const rounded = { sent: levelsOf(Math.fround(unit), Math.fround), heard: levelsOf(Math.fround(unit)) };
  return { title, points, axes: 2, levels, rounded };
}

/** Point i lies at (i + ½)/2^bits of a turn, and carries the Gray code of i, highest bit first. */
function grayPsk(title: string, bits: number): Constellation {
  const points: Point[] = [];
  for (let i = 0; i < 2 ** bits; i++) {
    const label = sumOf(range(bits), (j) => (((i ^ (i >> 1)) >> (bits - 1 - j)) & 1) << j);
    const angle = (2 * Math.PI * (i + 0.5)) / 2 ** bits;
    points[label] = [Math.cos(angle), Math.sin(angle)];
  }
  return { title, points, axes: 2 };
}

export const CONSTELLATIONS = {
  bpsk: bpsk('BPSK'),
  qpsk: squareQam('QPSK', 1),
  qam16: squareQam('16-QAM', 2),
  qam64: squareQam('64-QAM', 3),
  qam256: squareQam('256-QAM', 4),
  // Its turn changes no noise, so only samples that leave the library get it: see `turnPi2`.
  pi2bpsk: bpsk('π/2-BPSK'),
  psk8: grayPsk('8-PSK', 3),
} satisfies Record<string, Constellation>;

/** The name of a modulation, such as `bpsk` or `qam16`. */
export type Modulation = keyof typeof CONSTELLATIONS;
/** The names of the modulations. Their symbols have mean energy 1, and QPSK's and QAM's are those of 3GPP TS 38.211. */
export const MODULATIONS = Object.keys(CONSTELLATIONS) as readonly Modulation[];

export const constellationOf = (modulation: Modulation = 'bpsk'): Constellation => CONSTELLATIONS[modulation];
export const bitsPerSymbol = (modulation?: Modulation): number => Math.log2(constellationOf(modulation).points.length);
export const axisCount = (modulation?: Modulation): number => constellationOf(modulation).axes;

/** The last symbol is filled with 0 bits. */
export const symbolsPerFrame = (bits: number, modulation?: Modulation): number =>
  Math.ceil(bits / bitsPerSymbol(modulation));

/** Half the distance from the first point to its nearest neighbour. */
export function halfDistance(modulation?: Modulation): number {
  const [[re, im], ...others] = constellationOf(modulation).points;
  return Math.min(...others.map((other) => Math.hypot(other[0] - re, other[1] - im))) / 2;
}

/** A value for each axis of each symbol. */
export function modulate(bits: Uint8Array, modulation?: Modulation): Float64Array {
  const [{ points, axes }, width] = [constellationOf(modulation), bitsPerSymbol(modulation)];
  const values = new Float64Array(axes * symbolsPerFrame(bits.length, modulation));
  for (let first = 0, at = 0; first < bits.length; first += width) {
    let label = 0;
    for (let j = 0; j < width && first + j < bits.length; j++) label |= bits[first + j] << j;
    for (let axis = 0; axis < axes; axis++) values[at++] = points[label][axis];
  }
  return values;
}

/** The levels of one axis, for work that takes each axis alone. */
const levelsFor =
  (work: Note, remedy: Note, setting: string) =>
  ({ modulation }: { modulation?: Modulation }): number[] => {
    const { levels } = constellationOf(modulation);
    if (levels) return levels;
    throw new InputError(
      say`${work} axis by axis, and {modulation ${modulation!}} mixes the axes: use ${remedy}`,
      setting,
    );
  };

export const trackedLevels = levelsFor(
  'the noise is tracked',
  say`a decoder that tracks none, such as {decoder scl}`,
  'decoder',
);
export const tiltedLevels = levelsFor('importance sampling tilts the noise', say`{sampling plain}`, 'sampling');
