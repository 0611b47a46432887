import type { SimulationConfig } from '../config/experiment.js';
import type { Results } from './results.js';
import { revisionOf } from './revisions.js';

// What the older formats can say. Each is closed: its readers would refuse anything else, or worse, misread it.

const words = (text: string): string[] => text.split(/\s+/);

const FORMAT_1 = {
  settings: words(`n k construction designVariance systematic bitReversed crc permutation channel profile lambda states
    period depth variance ebn0 esn0 crossover decoder alpha list iterations earlyStop rule mismatch seed frames errors
    time shard`),
  names:
    words(`ga mc bhattacharyya 5g awgn bsc piecewise stationary sinusoidal sc scan swscan w2scan genie-scan hmm-scan
    scl hmm-scl`),
};
const FORMAT_2 = {
  settings: FORMAT_1.settings.concat(
    words(`nr e rateMatching subBlocks crcInit crcOnes crcMask rnti scramble scrambleOffset precoder fill
    erasure signalPower trace traceUnit hold impulseRate impulsePower burst modulation fading coherence bpIterations flips
    quantize wide sampling`),
  ),
  names: FORMAT_1.names.concat(
    words('tal-vardy rm bec trace impulsive qpsk qam16 qam64 qam256 rayleigh genie-scl bp hmm-bp sc-flip'),
  ),
};

function fits(config: SimulationConfig, { settings, names }: typeof FORMAT_1): boolean {
  const { construction, channel, profile, modulation, fading, decoder, wide } = config;
  return (
    Object.entries(config).every(([setting, value]) => value === undefined || settings.includes(setting)) &&
    [construction, channel, profile, modulation, fading, ...decoder].every(
      (name) => typeof name !== 'string' || names.includes(name),
    ) &&
    !Array.isArray(wide)
  );
}

/** The oldest format that holds these results, so that a cluster with older readers loses no more than it must. */
export function leastFormat({ config, points }: Pick<Results, 'config' | 'points'>): Results['format'] {
  if (!fits(config, FORMAT_2) || points.some(({ precision }) => precision === 16)) return 3;
  return fits(config, FORMAT_1) &&
    config.list.every((size) => size <= 32) &&
    points.every((point) => revisionOf(point) === 1)
    ? 1
    : 2;
}
