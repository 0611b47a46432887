import type { SimulationConfig } from './config.js';
import type { Results } from './results.js';
import { revisionOf } from './revisions.js';

// What format 1 can say. It is closed: a reader of format 1 would refuse anything else, or worse, misread it.

const FORMAT_1_SETTINGS = `n k construction designVariance systematic bitReversed crc permutation channel profile lambda
  states period depth variance ebn0 esn0 crossover decoder alpha list iterations earlyStop rule mismatch seed frames
  errors time shard`.split(/\s+/);
const FORMAT_1_DECODERS = ['sc', 'scan', 'swscan', 'w2scan', 'genie-scan', 'hmm-scan', 'scl', 'hmm-scl'];

function isFormat1(config: SimulationConfig): boolean {
  const { construction, channel, profile, decoder, list, rule } = config;
  return (
    Object.entries(config).every(([setting, value]) => value === undefined || FORMAT_1_SETTINGS.includes(setting)) &&
    (typeof construction !== 'string' || ['ga', 'mc', 'bhattacharyya', '5g'].includes(construction)) &&
    ['awgn', 'bsc'].includes(channel) &&
    ['piecewise', 'stationary', 'sinusoidal'].includes(profile) &&
    ['exact', 'min-sum'].includes(rule) &&
    decoder.every((name) => FORMAT_1_DECODERS.includes(name)) &&
    list.every((size) => size <= 32)
  );
}

/** The oldest format that holds these results, so that a cluster with older readers loses no more than it must. */
export function leastFormat({ config, points }: Pick<Results, 'config' | 'points'>): Results['format'] {
  return isFormat1(config) && points.every((point) => revisionOf(point) === 1) ? 1 : 2;
}
