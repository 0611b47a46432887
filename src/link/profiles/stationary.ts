import type { NoiseProfile } from './descriptor.js';

export const stationary: NoiseProfile<object> = {
  settings: {},
  describe: () => 'stationary',
  draw: ({ noise }) => ({ kernel: 'fillNoise', floats: { level: noise } }),
  levels: ({ noise }) => [[noise, 1]],
  frameSums: (_, symbols, [value]) => [symbols * value],
};
