import type { NoiseProfile } from './descriptor.js';

export interface SinusoidSettings {
  /** Sinusoidal: the level is mean·(1 + depth·sin(2π(t/period + φ))), with a new phase φ each frame. Default 256. */
  period: number;
  /** Default 0.9. */
  depth: number;
}

const PHASES = Array.from({ length: 64 }, (_, phase) => phase);

export const sinusoidal: NoiseProfile<SinusoidSettings> = {
  settings: {
    period: { default: 256, range: [2, 1e9], value: 'symbols', help: "the sinusoid's period" },
    depth: { default: 0.9, range: [0, 1], value: '0…1', help: "the sinusoid's depth" },
  },
  isAlwaysSaved: true,
  describe: ({ period, depth }) => `sinusoidal (period ${period}, depth ${depth})`,
  draw: ({ noise, depth, period }) => ({
    kernel: 'channel/draw-sinusoid',
    floats: { mean: noise, depth, period },
    team: true,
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
