import { TILT_COUNT, type Channel, type Tilts } from './channel.js';
import { informationDensity } from './information.js';
import { symbolsPerFrame } from './modulation.js';
import { profileOf } from './profiles.js';

// The tilts that importance sampling can choose from: a path from the true channel to one on which any code fails.

/** The path is walked in steps of this many standard deviations of a frame's capacity. */
const STEP = 0.05;
/** Any longer, and a ladder's rungs would leave frames between them that neither draws. */
const MOST_STEPS = 180;
/** It ends where the capacity is this many deviations of the information above K. */
const LEAST_MARGIN = 2;
/** It also ends where the worst frames are as good as reached: its capacity varies this little, against its most on the way. */
const LEAST_SPREAD = 0.3;
const SAMPLED_PARTITIONS = 32;

export interface TiltPath {
  losses: Tilts['losses'];
  /** The strength at a share of the way, from 0 to 1. Equal shares move the frames equally far. */
  strengthAt(share: number): number;
}

/** The path for frames of `k` payload bits in `bits` bits, or none if the profile has no states to favour. */
export function tiltPath(channel: Channel, k: number, bits: number): TiltPath | undefined {
  const profile = profileOf(channel);
  if (!profile.lengthThresholds) return undefined;
  const states = profile.levels(channel).map(([level, share]) => ({ share, ...informationDensity(channel, level) }));
  const least = Math.min(...states.map(({ mean }) => mean));
  const losses = states.map(({ mean }) => Number((least - mean).toFixed(4)));
  const all = profile.partitions!(channel, symbolsPerFrame(bits, channel.modulation));
  const partitions = all.filter((_, i) => i % Math.ceil(all.length / SAMPLED_PARTITIONS) === 0);

  /** A frame's mean capacity under a tilt, that capacity's deviation, and the information's about it. */
  function frameUnder(strength: number): { capacity: number; spread: number; deviation: number } {
    let [capacity, squaredSpread, variance] = [0, 0, 0];
    for (const [length, count] of partitions.flat()) {
      const odds = states.map(({ share }, i) => share * 2 ** (strength * length * losses[i]));
      const total = odds.reduce((sum, part) => sum + part, 0);
      const meanOf = (value: (i: number) => number): number =>
        odds.reduce((sum, part, i) => sum + part * value(i), 0) / total;
      const [loss, blocks] = [meanOf((i) => losses[i]), count / partitions.length];
      capacity += blocks * length * (least - loss);
      squaredSpread += blocks * length ** 2 * meanOf((i) => (losses[i] - loss) ** 2);
      variance += blocks * length * meanOf((i) => states[i].variance);
    }
    return { capacity, spread: Math.sqrt(squaredSpread), deviation: Math.sqrt(variance) };
  }

  const walked = [0];
  for (let widest = 0; walked.length <= MOST_STEPS;) {
    const { capacity, spread, deviation } = frameUnder(walked.at(-1)!);
    widest = Math.max(widest, spread);
    if (spread <= LEAST_SPREAD * widest || capacity < k + LEAST_MARGIN * deviation) break;
    walked.push(walked.at(-1)! + STEP / (spread * Math.LN2));
  }
  if (walked.length < TILT_COUNT) return undefined;
  // Three digits, so that every JavaScript engine finds the same.
  return { losses, strengthAt: (share) => Number(walked[Math.round(share * (walked.length - 1))].toPrecision(3)) };
}
