import erfc from '@stdlib/math-base-special-erfc';
import { informationDensity, logGains } from './capacity.js';
import { type Channel, channelKey, type Density } from './channel.js';
import { axisCount, symbolsPerFrame } from './constellations.js';
import { isFading } from './modulation.js';
import { type Partition, partitionOf, profileOf, statesOf } from './profiles.js';
import { clamp, Recent, sumOf } from './tools.js';

// The distribution of a frame's information, where the frame is cut into blocks, each block draws a state, and the sum is
// normal given the states. Its Laplace transform is a product over blocks. Inverting that along a line through the saddle
// point keeps the relative error small far into the tail.

interface State extends Density {
  share: number;
}

/** Noiseless states put atoms in the distribution. This much variance, in bits², makes the integral end. */
const SMOOTHING = 0.01;
const MOST_TERMS = 4096;
/** The neglected parts are this many e-folds below the result. */
const MARGIN = 14;

/** The logarithm of a complex number. */
type Log = [magnitude: number, angle: number];

function logOfSum(magnitudes: Float64Array, angles: Float64Array): Log {
  let [top, re, im] = [-Infinity, 0, 0];
  for (const magnitude of magnitudes) top = Math.max(top, magnitude);
  for (let i = 0; i < magnitudes.length; i++) {
    const size = Math.exp(magnitudes[i] - top);
    re += size * Math.cos(angles[i]);
    im += size * Math.sin(angles[i]);
  }
  return [top + Math.log(Math.hypot(re, im) || Number.MIN_VALUE), Math.atan2(im, re)];
}

/** ln E[exp(z·(level − sum))] at z = θ + iω. With `turn` 0 it drops all phases, and bounds the size at any greater ω. */
type Transform = (θ: number, ω: number, turn?: number) => Log;

function transformOf(level: number, states: State[], partitions: Partition[]): Transform {
  const lengths = [...new Set(partitions.flat().map(([length]) => length))];
  const pair = (size: number): Float64Array[] => [new Float64Array(size), new Float64Array(size)];
  const [stateSizes, stateAngles] = pair(states.length);
  const [blockSizes, blockAngles] = pair(Math.max(...lengths) + 1);
  const [frameSizes, frameAngles] = pair(partitions.length);
  return (θ, ω, turn = 1) => {
    const spread = (θ * θ - ω * ω) / 2;
    for (const length of lengths) {
      states.forEach(({ share, mean, variance }, i) => {
        stateSizes[i] = Math.log(share) + length * (spread * variance - θ * mean);
        stateAngles[i] = turn * length * ω * (θ * variance - mean);
      });
      [blockSizes[length], blockAngles[length]] = logOfSum(stateSizes, stateAngles);
    }
    partitions.forEach((partition, i) => {
      frameSizes[i] = frameAngles[i] = 0;
      for (const block of partition) {
        frameSizes[i] += block[1] * blockSizes[block[0]];
        frameAngles[i] += block[1] * blockAngles[block[0]];
      }
    });
    const [size, angle] = logOfSum(frameSizes, frameAngles);
    return [size - Math.log(partitions.length) + θ * level + spread * SMOOTHING, angle + ω * (level + θ * SMOOTHING)];
  };
}

/** Where a function with one valley is least. */
function leastPlace(cost: (place: number) => number, low: number, high: number): number {
  while (high - low > 0.05) {
    const middle = (low + high) / 2;
    if (cost(middle - 0.005) < cost(middle + 0.005)) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

/** The probability that the sum is below `level`. All partitions are equally likely. */
function blockSumBelow(level: number, states: State[], partitions: Partition[]): number {
  const transform = transformOf(level, states, partitions);
  const symbols = sumOf(partitions[0], ([length, count]) => length * count);
  // A line left of the pole at 0 gives the probability less 1, which is the smaller number when the level is above the mean.
  const side = symbols * sumOf(states, ({ share, mean }) => share * mean) > level ? 1 : -1;
  const θ = side * Math.exp(leastPlace((place) => transform(side * Math.exp(place), 0)[0] - place, -14, 6));
  const [peak] = transform(θ, 0);
  if (peak < -700) return side > 0 ? 0 : 1;
  // The trapezoid rule adds copies of the distribution, one period apart. Chernoff's bound says how far is enough.
  const periodAt = (factor: number): number => (transform(factor * θ, 0)[0] - peak + MARGIN) / (factor - 1);
  const period = Math.max(MARGIN - peak, Math.min(...[1.1, 1.4, 2].map(periodAt))) / Math.abs(θ);
  const step = (2 * Math.PI) / period;
  let sum = 0.5 / θ;
  for (let term = 1; term <= MOST_TERMS; term++) {
    const ω = term * step;
    const [size, angle] = transform(θ, ω);
    sum += (Math.exp(size - peak) * (θ * Math.cos(angle) + ω * Math.sin(angle))) / (θ * θ + ω * ω);
    if (size < peak - MARGIN / 2 && transform(θ, ω, 0)[0] < peak - MARGIN / 2) break;
  }
  return clamp((side > 0 ? 0 : 1) + (Math.exp(peak) * sum * step) / Math.PI, 0, 1);
}

// The normal approximation (Polyanskiy, Poor and Verdú, 2010) for a receiver that knows each state: the mean over frames
// of Q((ΣC − K + ½·log₂N) / √ΣV). Rare frames carry that mean, so none of the ways below draws states at random.

function normalBelow(needed: number, mean: number, variance: number): number {
  return variance > 0 ? erfc((mean - needed) / Math.sqrt(2 * variance)) / 2 : Number(mean < needed);
}

function approximate(channel: Channel, k: number, bits: number): number | null {
  // Clarke's gains are neither independent nor held, as the ways below need.
  if (channel.fading === 'clarke') return null;
  const symbols = symbolsPerFrame(bits, channel.modulation);
  // The erasure channel's expansion has no logarithmic term.
  const needed = k - (channel.channel === 'bec' ? 0 : Math.log2(symbols * axisCount(channel.modulation)) / 2);
  if (isFading(channel) && channel.coherence! > 1) {
    if (channel.profile !== 'stationary') return null;
    const stateAt = ([logPower, share]: number[]): State => ({
      share,
      ...informationDensity({ ...channel, fading: 'none' }, channel.noise / Math.exp(logPower)),
    });
    return blockSumBelow(needed, logGains(1 / 16).map(stateAt), [partitionOf(symbols, () => channel.coherence!)]);
  }
  const { partitions, frameSums } = profileOf(channel);
  const states = statesOf(channel).map(({ level, share }) => ({ share, ...informationDensity(channel, level) }));
  if (partitions) return blockSumBelow(needed, states, partitions(channel, symbols));
  const valuesOf = (field: keyof Density): number[] => states.map((state) => state[field]);
  const [means, variances] = [valuesOf('mean'), valuesOf('variance')].map((values) =>
    frameSums!(channel, symbols, values),
  );
  return sumOf(means, (mean, i) => normalBelow(needed, mean, variances[i])) / means.length;
}

const recentLimits = new Recent<number | null>(1000);

/**
 * About the least FER of any code that sends `k` payload bits in `bits` bits, to three digits. It is no bound. Null
 * without noise, for a user's part, and where both the noise and the gain hold for stretches.
 */
export function limitFer(channel: Channel, k: number, bits: number): number | null {
  if (channel.noise === 0 || channel.part) return null;
  return recentLimits.get([channelKey(channel), k, bits], () => {
    const rate = approximate(channel, k, bits);
    return rate === null ? null : Number(rate.toPrecision(3));
  });
}
