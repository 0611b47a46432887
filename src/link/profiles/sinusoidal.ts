import type { SettingTable, ValuesOf } from '../../options/setting.js';
import { numberIn } from '../../options/values.js';
import type { NoiseProfile } from './descriptor.js';

const settings = {
  period: {
    type: numberIn(2, 1e9),
    default: 256,
    value: 'symbols',
    label: 'Period',
    isRare: true,
    help: 'The period of sinusoidal noise, in symbols. Its level is mean·(1 + depth·sin(2π(t/period + φ))), with a new phase φ each frame.',
  },
  depth: {
    type: numberIn(0, 1),
    default: 0.9,
    value: '0…1',
    label: 'Depth',
    isRare: true,
    help: 'How far sinusoidal noise swings about its mean, from 0 to 1.',
  },
} satisfies SettingTable;

export type SinusoidSettings = ValuesOf<typeof settings>;

const PHASES = Array.from({ length: 64 }, (_, phase) => phase);

export const sinusoidal: NoiseProfile<typeof settings> = {
  settings,
  isAlwaysSaved: true,
  describe: ({ period, depth }) => `sinusoidal (period ${period}, depth ${depth})`,
  draw: ({ noise, depth, period }) => ({
    kernel: 'drawSinusoid',
    floats: { mean: noise, depth, period },
  }),
  levels: ({ noise, depth }) =>
    PHASES.map((i) => [noise * (1 + depth * Math.sin((2 * Math.PI * i) / PHASES.length)), 1]),
  frameSums({ period }, symbols, values) {
    // Each symbol is shared between the two phases that it lies between.
    const visits = PHASES.map(() => 0);
    for (let t = 0; t < symbols; t++) {
      const place = (t / period) * PHASES.length;
      visits[Math.floor(place) % PHASES.length] += 1 - (place % 1);
      visits[(Math.floor(place) + 1) % PHASES.length] += place % 1;
    }
    return PHASES.map((start) =>
      visits.reduce((sum, count, i) => sum + count * values[(start + i) % PHASES.length], 0),
    );
  },
};
