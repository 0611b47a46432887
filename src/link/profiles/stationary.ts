import type { NoiseProfile } from './descriptor.js';

export const stationary: NoiseProfile<object> = {
  settings: {},
  describe: () => 'stationary',
  draw: ({ noise }) => ({ kernel: 'channel/fill-noise', floats: { level: noise }, team: true }),
  levels: ({ noise }) => [[noise, 1]],
  frameSums: (_, symbols, [value]) => [symbols * value],
};
