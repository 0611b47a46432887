import { MAX_STRETCH, MOST_PARTITIONS, partitionOf, type NoiseProfile } from './descriptor.js';

export interface ImpulseSettings {
  /** Impulsive: the chance that a block of symbols is hit. Default 0.05. */
  impulseRate: number;
  /** The noise of a block that is hit, over that of the others. Default 100. */
  impulsePower: number;
  /** A block's symbols. Default 1. */
  burst: number;
}

function impulseLevels({ noise, impulseRate, impulsePower }: ImpulseSettings & { noise: number }): {
  quiet: number;
  loud: number;
} {
  const quiet = noise / (1 + impulseRate * (impulsePower - 1));
  return { quiet, loud: quiet * impulsePower };
}

export const impulsive: NoiseProfile<ImpulseSettings> = {
  settings: {
    impulseRate: { default: 0.05, range: [1e-6, 0.999], value: 'share', help: 'the share of symbols in impulses' },
    impulsePower: {
      default: 100,
      range: [1, 1e12],
      value: 'factor',
      help: "an impulse's noise over that between impulses",
    },
    burst: { default: 1, range: [1, MAX_STRETCH], isWhole: true, value: 'symbols', help: "an impulse's length" },
  },
  isPeaky: true,
  describe: ({ impulseRate, impulsePower, burst }) =>
    `impulsive (rate ${impulseRate}, power ${impulsePower}${burst > 1 ? `, bursts of ${burst}` : ''})`,
  draw: (channel) => ({
    kernel: 'channel/draw-impulses',
    // Comparing integers gives every back end the same impulses.
    integers: { threshold: Math.round(channel.impulseRate * 2 ** 32), burst: channel.burst },
    floats: impulseLevels(channel),
    team: true,
  }),
  levels(channel) {
    const { quiet, loud } = impulseLevels(channel);
    return [
      [quiet, 1 - channel.impulseRate],
      [loud, channel.impulseRate],
    ];
  },
  lengthThresholds: ({ burst }, size) => ({
    first: Uint32Array.from({ length: size }, (_, i) => Math.min(2 ** 32 - 1, (2 ** 32 * (i + 1)) / burst)),
    later: Uint32Array.from({ length: size }, (_, i) => (i + 1 < burst ? 0 : 2 ** 32 - 1)),
  }),
  partitions({ burst }, symbols) {
    const count = Math.min(burst, MOST_PARTITIONS);
    return Array.from({ length: count }, (_, i) => {
      const first = Math.ceil(((i + 0.5) * burst) / count);
      return partitionOf(symbols, (piece) => (piece === 0 ? first : burst));
    });
  },
};
