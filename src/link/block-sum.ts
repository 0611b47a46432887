import type { Density } from './channel.js';
import type { Partition } from './profiles/descriptor.js';

// The distribution of a frame's information, where the frame is cut into blocks, each block draws a state, and the sum is
// normal given the states. Its Laplace transform is a product over blocks. Inverting that along a line through the saddle
// point keeps the relative error small far into the tail.

export interface State extends Density {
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
function transformOf(
  level: number,
  states: State[],
  partitions: Partition[],
): (θ: number, ω: number, turn?: number) => Log {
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
export function blockSumBelow(level: number, states: State[], partitions: Partition[]): number {
  const transform = transformOf(level, states, partitions);
  const symbols = partitions[0].reduce((sum, [length, count]) => sum + length * count, 0);
  // A line left of the pole at 0 gives the probability less 1, which is the smaller number when the level is above the mean.
  const side = symbols * states.reduce((sum, { share, mean }) => sum + share * mean, 0) > level ? 1 : -1;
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
  return Math.max(0, Math.min(1, (side > 0 ? 0 : 1) + (Math.exp(peak) * sum * step) / Math.PI));
}
