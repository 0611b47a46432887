import type { ValuesOf } from '../../options/setting.js';

/** A noise level, and a weight in proportion to how often it is met. */
export type LevelShare = [level: number, weight: number];

export const totalWeight = (shares: LevelShare[]): number => shares.reduce((sum, [, weight]) => sum + weight, 0);

/** How many blocks of each length one frame has. */
export type Partition = [length: number, count: number][];

/** The part of a stage that draws a frame's levels into the region `trueNoise`. */
interface ProfileKernel {
  kernel: string;
  tables?: Record<string, Uint32Array | Float32Array>;
  integers?: Record<string, number>;
  floats?: Record<string, number>;
  traffic?: { values: number; chain: number; serial?: number };
}

/** All that w2scan knows of one way for the noise to move. `Channel` is what its functions need: its settings and the mean. */
export interface NoiseProfile<Table, Channel = ValuesOf<Table> & { noise: number }, Settings = ValuesOf<Table>> {
  settings: Table;
  /** Its settings stand in every config, as format 1 has them. Those of others stand only in their own. */
  isAlwaysSaved?: boolean;
  /** A few peaks make its mean, so codes are designed for its capacity. */
  isPeaky?: boolean;
  /** For a figure's caption. */
  describe(settings: Settings, traceName?: string): string;
  draw(channel: Channel, drawnLength: number): ProfileKernel;
  /** The levels that a symbol can meet. */
  levels(channel: Channel): LevelShare[];
  /** For `limitFer`, if blocks of symbols draw their levels independently: equally likely ways to cut a frame. */
  partitions?(channel: Channel, symbols: number): Partition[];
  /** For importance sampling, beside `partitions`: 2³²·P(length ≤ i + 1) for i below `size`, for a frame's first block and the rest. */
  lengthThresholds?(channel: Channel, size: number): { first: Uint32Array; later: Uint32Array };
  /** For `limitFer` otherwise: given a value for each of `levels`, its sum over each of some equally likely frames. */
  frameSums?(channel: Channel, symbols: number, values: number[]): number[];
}

/** A sample of this many partitions leaves an error of about 2% in a `limitFer` of 10⁻⁶. */
export const MOST_PARTITIONS = 512;

export function partitionOf(symbols: number, nextLength: (piece: number) => number): Partition {
  const counts = new Map<number, number>();
  for (let piece = 0, left = symbols; left > 0; piece++) {
    const length = Math.min(left, nextLength(piece));
    counts.set(length, (counts.get(length) ?? 0) + 1);
    left -= length;
  }
  return [...counts];
}
