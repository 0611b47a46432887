import { impulseLevels, stateLevels, type Channel, type Profile } from './channel.js';
import type { NoiseTrace } from './trace.js';

const SINUSOID_PHASES = 64;
/** A trace's readings are put in bins of 0.07 dB, from 260 dB below its mean. */
const BINS_PER_UNIT = 64;
const LEAST_LOG_LEVEL = -60;

/** A noise level, and a weight in proportion to how often it is met. */
export type LevelShare = [level: number, weight: number];

interface BinnedTrace {
  /** Each bin's mean level, relative to the trace's, and its number of readings. */
  bins: LevelShare[];
  binOfReading: Uint16Array;
}

const binnedTraces = new WeakMap<NoiseTrace, BinnedTrace>();

export function binnedTrace(trace: NoiseTrace): BinnedTrace {
  const known = binnedTraces.get(trace);
  if (known) return known;
  const bins: LevelShare[] = [];
  const binOfPlace: number[] = [];
  const binOfReading = new Uint16Array(trace.levels.length);
  trace.levels.forEach((level, i) => {
    const place = Math.max(0, Math.round((Math.log(level) - LEAST_LOG_LEVEL) * BINS_PER_UNIT));
    const bin = bins[(binOfReading[i] = binOfPlace[place] ??= bins.push([0, 0]) - 1)];
    bin[0] += (level - bin[0]) / ++bin[1];
  });
  binnedTraces.set(trace, { bins, binOfReading });
  return { bins, binOfReading };
}

export function sinusoidLevels({ noise, depth }: Channel, phases: number): number[] {
  return Array.from({ length: phases }, (_, i) => noise * (1 + depth * Math.sin((2 * Math.PI * i) / phases)));
}

/** The noise levels that a symbol can meet. */
export function levelShares(channel: Channel): LevelShare[] {
  const alike = (levels: number[]): LevelShare[] => levels.map((level) => [level, 1]);
  switch (channel.profile as Profile) {
    case 'stationary':
      return alike([channel.noise]);
    case 'piecewise':
      return alike(stateLevels(channel));
    case 'sinusoidal':
      return alike(sinusoidLevels(channel, SINUSOID_PHASES));
    case 'trace':
      return binnedTrace(channel.trace!).bins.map(([level, count]) => [level * channel.noise, count]);
    case 'impulsive': {
      const { quiet, loud } = impulseLevels(channel);
      return [
        [quiet, 1 - channel.impulseRate!],
        [loud, channel.impulseRate!],
      ];
    }
  }
}

export const totalWeight = (shares: LevelShare[]): number => shares.reduce((sum, [, weight]) => sum + weight, 0);
