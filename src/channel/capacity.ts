import { stateLevels, type Channel, type ChannelKind } from './channel.js';

const SINUSOID_PHASES = 64;
const QUADRATURE_STEP = 0.02;
const QUADRATURE_POINTS = 500;

/** Bits a symbol through a stationary channel with BPSK input. */
function stationaryCapacity(kind: ChannelKind, noise: number): number {
  if (noise === 0) return 1;
  if (kind === 'bsc') return 1 + noise * Math.log2(noise) + (1 - noise) * Math.log2(1 - noise);
  // 1 − E[log₂(1 + e^−LLR)] by the trapezoid rule, which converges very fast under a Gaussian weight.
  let loss = 0;
  for (let i = -QUADRATURE_POINTS; i <= QUADRATURE_POINTS; i++) {
    const z = i * QUADRATURE_STEP;
    const llr = (2 * (1 + z * Math.sqrt(noise))) / noise;
    loss += Math.exp((-z * z) / 2) * (Math.max(-llr, 0) + Math.log1p(Math.exp(-Math.abs(llr))));
  }
  return 1 - (loss * QUADRATURE_STEP) / (Math.sqrt(2 * Math.PI) * Math.LN2);
}

function equallyLikelyLevels(channel: Channel): number[] {
  if (channel.profile === 'stationary') return [channel.noise];
  if (channel.profile === 'piecewise') return stateLevels(channel);
  const level = (i: number): number => 1 + channel.depth * Math.sin((2 * Math.PI * i) / SINUSOID_PHASES);
  return Array.from({ length: SINUSOID_PHASES }, (_, i) => channel.noise * level(i));
}

/** The paper's Ĉ (the receiver knows each state) and C̄ (a stationary channel with the mean noise). */
export function capacities(channel: Channel): { capacityKnownState: number; capacityMeanState: number } {
  const levels = equallyLikelyLevels(channel);
  const total = levels.reduce((sum, level) => sum + stationaryCapacity(channel.channel, level), 0);
  return {
    capacityKnownState: total / levels.length,
    capacityMeanState: stationaryCapacity(channel.channel, channel.noise),
  };
}
