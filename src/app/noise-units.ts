import { bitsPerSymbol } from '../channel/modulation.js';
import { crossoverFromVariance, ebn0FromVariance, erasureFromVariance, esn0FromVariance } from '../channel/snr.js';
import { noiseTrace } from '../channel/trace.js';
import { payloadRate } from '../design/code-settings.js';
import type { SimulationConfig } from '../index.js';
import { noisePoints } from '../settings/experiment.js';
import type { Settings } from './fields/field.js';

const CHANNEL_OF_AXIS: Partial<Record<string, string>> = { crossover: 'bsc', erasure: 'bec' };
/** Stands for no noise at all. */
const MOST_DB = 400;

function levelIn(axis: string, variance: number, config: SimulationConfig): number | undefined {
  if (axis === 'crossover') return crossoverFromVariance(variance);
  if (axis === 'erasure') return erasureFromVariance(variance);
  if (axis === 'esn0') return Math.min(MOST_DB, esn0FromVariance(variance));
  if (axis === 'ebn0')
    return Math.min(MOST_DB, ebn0FromVariance(variance, payloadRate(config) * bitsPerSymbol(config.modulation)));
  if (axis === 'variance') return variance;
  const power = config.trace && noiseTrace(config.trace, config.traceUnit).meanPower / (2 * variance);
  return !power ? undefined : config.traceUnit === 'db' ? 10 * Math.log10(power) : power;
}

/** Keeps the noise what it was when its unit changes, and the unit and the channel suited to each other. */
export function withSameNoise(before: Settings, after: Settings, config?: SimulationConfig): Settings {
  let { axis, channel } = after;
  if (axis !== before.axis)
    channel = CHANNEL_OF_AXIS[axis] ?? (channel === 'bec' || before.axis === 'crossover' ? 'awgn' : channel);
  else if (channel !== before.channel && (channel === 'bec' || CHANNEL_OF_AXIS[axis]))
    axis = { bsc: 'crossover', bec: 'erasure' }[channel] ?? 'variance';
  if (axis === before.axis || !config) return { ...after, axis, channel };
  const levels = noisePoints(config).map(({ variance }) => levelIn(axis, variance, config));
  const noise = levels.includes(undefined)
    ? after.noise
    : levels.map((level) => Number(level!.toPrecision(4))).join(',');
  return { ...after, axis, channel, noise };
}
