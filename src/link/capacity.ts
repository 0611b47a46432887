import { MAX_VARIANCE, NOISE_FLOOR, stationaryChannel, type Channel } from './channel.js';
import { informationDensity } from './information.js';
import { bitsPerSymbol, isComplex, isFading } from './modulation.js';
import { profileOf } from './profiles.js';

const QUADRATURE_STEP = 0.02;
const QUADRATURE_POINTS = 500;

/** Bits a symbol through stationary AWGN with BPSK input, to full precision. */
function bpskCapacity(noise: number): number {
  if (noise === 0) return 1;
  // 1 − E[log₂(1 + e^−LLR)] by the trapezoid rule, which converges very fast under a Gaussian weight.
  let loss = 0;
  for (let i = -QUADRATURE_POINTS; i <= QUADRATURE_POINTS; i++) {
    const z = i * QUADRATURE_STEP;
    const llr = (2 * (1 + z * Math.sqrt(noise))) / noise;
    loss += Math.exp((-z * z) / 2) * (Math.max(-llr, 0) + Math.log1p(Math.exp(-Math.abs(llr))));
  }
  return 1 - (loss * QUADRATURE_STEP) / (Math.sqrt(2 * Math.PI) * Math.LN2);
}

/** The paper's Ĉ (the receiver knows each state) and C̄ (a stationary channel with the mean noise), in bits a symbol. */
export function capacities(channel: Channel): { capacityKnownState: number; capacityMeanState: number } {
  const isPlain = channel.channel === 'awgn' && !isComplex(channel) && !channel.trace;
  const capacityAt = isPlain ? bpskCapacity : (level: number): number => informationDensity(channel, level).mean;
  const shares = profileOf(channel).levels(channel);
  const total = shares.reduce((sum, [level, weight]) => sum + weight * capacityAt(level), 0);
  return {
    capacityKnownState: total / shares.reduce((sum, [, weight]) => sum + weight, 0),
    capacityMeanState: capacityAt(channel.noise),
  };
}

/** The σ² at which stationary BPSK has this capacity. Four digits, so that every JavaScript engine finds the same. */
export function varianceOfCapacity(capacity: number): number {
  const bpsk = stationaryChannel('awgn', 0);
  let [low, high] = [NOISE_FLOOR, MAX_VARIANCE];
  while (high / low > 1 + 1e-7) {
    const middle = Math.sqrt(low * high);
    // Far above any useful rate, all capacities round to 1: the margin stops at the edge of that range.
    if (informationDensity(bpsk, middle).mean > Math.min(capacity, 1 - 1e-9)) low = middle;
    else high = middle;
  }
  return Number(low.toPrecision(4));
}

/**
 * The σ² of the stationary BPSK channel that a point's code is designed for. It is the point's own where that says what
 * a bit meets. With larger constellations, fading, or a mean that a few peaks make, it is the σ² of equal capacity.
 */
export function designVarianceAt({ variance, channel }: { variance: number; channel: Channel }): number {
  if (channel.channel !== 'awgn') return variance;
  const bits = bitsPerSymbol(channel.modulation);
  const { isPeaky } = profileOf(channel);
  if (bits <= 2 && !isFading(channel) && !isPeaky) return bits * variance;
  const { capacityKnownState, capacityMeanState } = capacities(channel);
  return varianceOfCapacity((isPeaky ? capacityKnownState : capacityMeanState) / bits);
}
