import erfc from '@stdlib/math-base-special-erfc';
import { blockSumBelow, type State } from './block-sum.js';
import { gainPowers, informationDensity } from './capacity.js';
import { channelKey, type Channel, type Density } from './channel.js';
import { axisCount, symbolsPerFrame } from './constellations.js';
import { isFading } from './modulation.js';
import { profileOf } from './profiles.js';
import { partitionOf, totalWeight } from './profiles/descriptor.js';
import { Recent } from './recent.js';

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
    const steady: Channel = { ...channel, fading: 'none' };
    const gains = gainPowers().map(([power, share]) => ({
      share,
      ...informationDensity(steady, channel.noise / power),
    }));
    return blockSumBelow(needed, gains, [partitionOf(symbols, () => channel.coherence!)]);
  }
  const profile = profileOf(channel);
  const levels = profile.levels(channel);
  const total = totalWeight(levels);
  const states = levels.map(([level, weight]): State => ({
    share: weight / total,
    ...informationDensity(channel, level),
  }));
  if (profile.partitions) return blockSumBelow(needed, states, profile.partitions(channel, symbols));
  if (!profile.frameSums) return null;
  const sumsOf = (field: keyof Density): number[] =>
    profile.frameSums!(
      channel,
      symbols,
      states.map((state) => state[field]),
    );
  const [means, variances] = [sumsOf('mean'), sumsOf('variance')];
  return means.reduce((sum, mean, i) => sum + normalBelow(needed, mean, variances[i]), 0) / means.length;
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
