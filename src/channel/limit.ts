import erfc from '@stdlib/math-base-special-erfc';
import { Recent } from '../recent.js';
import { blockSumBelow, type Partition, type State } from './block-sum.js';
import { channelKey, pieceLengthThresholds, type Channel } from './channel.js';
import { gainPowers, informationDensity, type Density } from './information.js';
import { binnedTrace, levelShares, sinusoidLevels, totalWeight } from './level-shares.js';
import { axisCount, isFading, symbolsPerFrame } from './modulation.js';
import { threefry } from './random.js';

// The normal approximation (Polyanskiy, Poor and Verdú, 2010) for a receiver that knows each state: the mean over frames
// of Q((ΣC − K + ½·log₂N) / √ΣV). Rare frames carry that mean, so none of the ways below draws states at random.

const SINUSOID_PHASES = 256;
const MOST_TRACE_STARTS = 2 ** 15;
/** Only the pieces' lengths are sampled. They matter little: these many leave an error of about 2% at a rate of 10⁻⁶. */
const MOST_PARTITIONS = 512;
const MOST_PIECES = 2 ** 15;

function normalBelow(needed: number, mean: number, variance: number): number {
  return variance > 0 ? erfc((mean - needed) / Math.sqrt(2 * variance)) / 2 : Number(mean < needed);
}

function partitionOf(symbols: number, nextLength: (piece: number) => number): Partition {
  const counts = new Map<number, number>();
  for (let piece = 0, left = symbols; left > 0; piece++) {
    const length = Math.min(left, nextLength(piece));
    counts.set(length, (counts.get(length) ?? 0) + 1);
    left -= length;
  }
  return [...counts];
}

const recentPartitions = new Recent<Partition[]>();

function piecePartitions(lambda: number, symbols: number): Partition[] {
  return recentPartitions.get([lambda, symbols], () => {
    const thresholds = pieceLengthThresholds(lambda, symbols);
    const count = Math.min(MOST_PARTITIONS, Math.ceil((MOST_PIECES * Math.max(1, lambda)) / symbols));
    return Array.from({ length: count }, (_, frame) =>
      partitionOf(symbols, (piece) => {
        const [word] = threefry([piece, frame, 0, 0], [0, 0, 0, 0]);
        return thresholds.findIndex((threshold) => threshold > word) + 1 || symbols;
      }),
    );
  });
}

function burstPartitions(burst: number, symbols: number): Partition[] {
  const count = Math.min(burst, MOST_PARTITIONS);
  return Array.from({ length: count }, (_, i) => {
    const first = Math.ceil(((i + 0.5) * burst) / count);
    return partitionOf(symbols, (piece) => (piece === 0 ? first : burst));
  });
}

function overPhases(channel: Channel, symbols: number, needed: number): number {
  const densities = sinusoidLevels(channel, SINUSOID_PHASES).map((level) => informationDensity(channel, level));
  const visits = new Float64Array(SINUSOID_PHASES);
  for (let t = 0; t < symbols; t++) visits[Math.round((t / channel.period) * SINUSOID_PHASES) % SINUSOID_PHASES]++;
  let total = 0;
  for (let phase = 0; phase < SINUSOID_PHASES; phase++) {
    const sum = (field: keyof Density): number =>
      visits.reduce((all, count, i) => all + count * densities[(phase + i) % SINUSOID_PHASES][field], 0);
    total += normalBelow(needed, sum('mean'), sum('variance'));
  }
  return total / SINUSOID_PHASES;
}

function overTrace(channel: Channel, symbols: number, needed: number): number {
  const { bins, binOfReading } = binnedTrace(channel.trace!);
  const { length } = binOfReading;
  const densities = bins.map(([level]) => informationDensity(channel, level * channel.noise));
  const hold = channel.hold!;
  const [meanBefore, varianceBefore] = (['mean', 'variance'] as const).map((field) => {
    const values = Float64Array.from(densities, (density) => density[field]);
    const sums = new Float64Array(length + 1);
    for (let i = 0; i < length; i++) sums[i + 1] = sums[i] + hold * values[binOfReading[i]];
    return (symbol: number): number => {
      const reading = Math.floor(symbol / hold);
      const rest = (symbol % hold) * values[binOfReading[reading % length]];
      return Math.floor(reading / length) * sums[length] + sums[reading % length] + rest;
    };
  });
  const places = length * hold;
  const starts = Math.min(places, Math.max(MOST_TRACE_STARTS, Math.min(length, Math.ceil((16 * places) / symbols))));
  let total = 0;
  for (let i = 0; i < starts; i++) {
    const start = Math.floor(((i + 0.5) * places) / starts);
    const end = start + symbols;
    total += normalBelow(needed, meanBefore(end) - meanBefore(start), varianceBefore(end) - varianceBefore(start));
  }
  return total / starts;
}

function approximate(channel: Channel, k: number, bits: number): number | null {
  const symbols = symbolsPerFrame(bits, channel.modulation);
  // The erasure channel's expansion has no logarithmic term.
  const needed = k - (channel.channel === 'bec' ? 0 : Math.log2(symbols * axisCount(channel.modulation)) / 2);
  if (isFading(channel) && channel.coherence! > 1) {
    if (channel.profile !== 'stationary') return null;
    const steady: Channel = { ...channel, fading: 'none' };
    const gains = gainPowers().map(([power, share]) => ({
      share,
      ...informationDensity(steady, channel.noise / power),
    }));
    return blockSumBelow(needed, gains, [partitionOf(symbols, () => channel.coherence!)]);
  }
  if (channel.profile === 'sinusoidal') return overPhases(channel, symbols, needed);
  if ((channel.profile as string) === 'trace') return overTrace(channel, symbols, needed);
  const shares = levelShares(channel);
  const total = totalWeight(shares);
  const states = shares.map(([level, weight]): State => ({
    share: weight / total,
    ...informationDensity(channel, level),
  }));
  if (channel.profile === 'stationary')
    return normalBelow(needed, symbols * states[0].mean, symbols * states[0].variance);
  const partitions =
    channel.profile === 'piecewise'
      ? piecePartitions(channel.lambda, symbols)
      : burstPartitions(channel.burst!, symbols);
  return blockSumBelow(needed, states, partitions);
}

const recentLimits = new Recent<number | null>(1000);

/**
 * About the least FER of any code that sends `k` payload bits in `bits` bits, to three digits. It is no bound. Null
 * without noise, and where both the noise and the gain hold for stretches.
 */
export function limitFer(channel: Channel, k: number, bits: number): number | null {
  if (channel.noise === 0) return null;
  return recentLimits.get([channelKey(channel), k, bits], () => {
    const rate = approximate(channel, k, bits);
    return rate === null ? null : Number(rate.toPrecision(3));
  });
}
