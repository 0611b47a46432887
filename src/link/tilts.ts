import type { Channel, Tilt, Tilts } from './channel.js';
import { informationDensity } from './information.js';
import { axisCount, isFading, symbolsPerFrame } from './modulation.js';
import { harmVariances, MOST_STRENGTH } from './noise-tilts.js';
import { profileOf } from './profiles.js';
import type { Partition } from './profiles/descriptor.js';

// The tilts that importance sampling can choose from: paths that lead from the true channel to ever worse ones.

/** A path is walked in steps of this many standard deviations of the information that a frame loses. */
const STEP = 0.05;
/** Any longer, and neighbouring tilts would leave frames between them that neither draws. */
const MOST_STEPS = 180;
/** It also ends where the worst frames are as good as reached: they vary this little, against their most on the way. */
const LEAST_SPREAD = 0.3;
/** In symbols, on average. */
const LONGEST_IMPULSE = 4;
const SAMPLED_PARTITIONS = 32;
/** Equally likely values of Rayleigh fading's |h|². */
const GAIN_POWERS = Array.from({ length: 8 }, (_, i) => -Math.log((i + 0.5) / 8));

export interface TiltPath {
  /** In standard deviations. */
  length: number;
  at(distance: number): Tilt;
}

export function stateLosses(channel: Channel): Tilts['losses'] {
  const profile = profileOf(channel);
  if (!profile.lengthThresholds) return undefined;
  const capacities = profile.levels(channel).map(([level]) => informationDensity(channel, level).mean);
  return capacities.map((capacity) => Number((Math.min(...capacities) - capacity).toFixed(4)));
}

/** A frame's mean number of pieces of each length. A profile without pieces has only its levels' shares. */
function meanPartition(channel: Channel, symbols: number): Partition {
  const all = profileOf(channel).partitions?.(channel, symbols) ?? [[[symbols, 1]]];
  const sampled = all.filter((_, i) => i % Math.ceil(all.length / SAMPLED_PARTITIONS) === 0);
  const counts = new Map<number, number>();
  for (const [length, count] of sampled.flat()) counts.set(length, (counts.get(length) ?? 0) + count / sampled.length);
  return [...counts];
}

/** On AWGN, the level above which a profile's pieces are impulses: far louder than the rest, and too short to measure. */
export function impulseLevel(channel: Channel, bits: number): number | undefined {
  const symbols = symbolsPerFrame(bits, channel.modulation);
  const pieces = meanPartition(channel, symbols).reduce((sum, [, count]) => sum + count, 0);
  if (channel.channel !== 'awgn' || symbols > LONGEST_IMPULSE * pieces) return undefined;
  const levels = profileOf(channel)
    .levels(channel)
    .map(([level]) => level);
  const level = Math.max(...levels) / 2;
  return level > 2 * Math.min(...levels) ? level : undefined;
}

/** For a tilt, the variances of the nats that a frame loses to its states, and of its noise's harm. */
function variancesUnder(channel: Channel, bits: number): (tilt: Tilt) => { states: number; noise: number } {
  const levels = profileOf(channel).levels(channel);
  const losses = stateLosses(channel) ?? levels.map(() => 0);
  const pieces = meanPartition(channel, symbolsPerFrame(bits, channel.modulation));
  const powers = isFading(channel) ? GAIN_POWERS : [1];
  const axes = axisCount(channel.modulation);
  return (tilt) => {
    const ofSample = harmVariances(channel, tilt.noise);
    const ofSymbols = levels.map(([level]) =>
      powers.reduce((sum, power) => sum + (axes * ofSample(level / power)) / powers.length, 0),
    );
    const variances = { states: 0, noise: 0 };
    for (const [length, count] of pieces) {
      const odds = levels.map(([, share], i) => share * 2 ** (tilt.states * length * losses[i]));
      const total = odds.reduce((sum, part) => sum + part, 0);
      const meanOf = (value: (i: number) => number): number =>
        odds.reduce((sum, part, i) => sum + part * value(i), 0) / total;
      const loss = meanOf((i) => losses[i]);
      variances.states += count * (length * Math.LN2) ** 2 * meanOf((i) => (losses[i] - loss) ** 2);
      variances.noise += count * length * meanOf((i) => ofSymbols[i]);
    }
    return variances;
  };
}

/** The tilts in proportion to `direction`, for frames of this many bits. Equal distances move the frames equally far. */
export function tiltPath(channel: Channel, bits: number, direction: Tilt): TiltPath {
  const variancesOf = variancesUnder(channel, bits);
  const scaled = (size: number): Tilt => ({
    ...direction,
    states: size * direction.states,
    noise: size * direction.noise,
  });
  const walked = [0];
  for (let widest = [0, 0]; walked.length <= MOST_STEPS && walked.at(-1)! < MOST_STRENGTH;) {
    const { states, noise } = variancesOf(scaled(walked.at(-1)!));
    const spreads = [direction.states * Math.sqrt(states), direction.noise * Math.sqrt(noise)];
    widest = widest.map((most, i) => Math.max(most, spreads[i]));
    if (spreads.every((spread, i) => spread <= LEAST_SPREAD * widest[i])) break;
    walked.push(Math.min(MOST_STRENGTH, walked.at(-1)! + STEP / Math.hypot(...spreads)));
  }
  return {
    length: STEP * (walked.length - 1),
    // Three digits, so that every JavaScript engine finds the same.
    at: (distance) => scaled(Number(walked[Math.round(distance / STEP)].toPrecision(3))),
  };
}
