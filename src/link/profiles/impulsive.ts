import type { SettingTable, ValuesOf } from '../../options/setting.js';
import { numberIn, wholeNumber } from '../../options/values.js';
import { MAX_STRETCH } from '../modulation.js';
import { MOST_PARTITIONS, partitionOf, type NoiseProfile } from './descriptor.js';

const settings = {
  impulseRate: {
    type: numberIn(1e-6, 0.999),
    default: 0.05,
    value: 'share',
    label: 'Impulse rate',
    help: 'The share of symbols that impulses hit.',
  },
  impulsePower: {
    type: numberIn(1, 1e12),
    default: 100,
    value: 'factor',
    label: 'Impulse power',
    help: "An impulse's noise over that between impulses.",
  },
  burst: {
    type: wholeNumber(1, MAX_STRETCH),
    default: 1,
    value: 'symbols',
    label: 'Impulse length',
    isRare: true,
    help: 'Symbols in one impulse.',
  },
} satisfies SettingTable;

function impulseLevels({ noise, impulseRate, impulsePower }: ValuesOf<typeof settings> & { noise: number }): {
  quiet: number;
  loud: number;
} {
  const quiet = noise / (1 + impulseRate * (impulsePower - 1));
  return { quiet, loud: quiet * impulsePower };
}

export const impulsive: NoiseProfile<typeof settings> = {
  settings,
  isPeaky: true,
  describe: ({ impulseRate, impulsePower, burst }) =>
    `impulsive (rate ${impulseRate}, power ${impulsePower}${burst > 1 ? `, bursts of ${burst}` : ''})`,
  draw: (channel) => ({
    kernel: 'drawImpulses',
    // Comparing integers gives every back end the same impulses.
    integers: { threshold: Math.round(channel.impulseRate * 2 ** 32), burst: channel.burst },
    floats: impulseLevels(channel),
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
