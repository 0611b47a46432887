// How a tilt changes one noise sample. Its density is multiplied by e^(strength · harm), where the harm stands for the
// nats of information that it destroys.
import { axisLosses, informationDensity } from './capacity.js';
import type { Channel, Tilt, Tilts } from './channel.js';
import { axisCount, symbolsPerFrame, tiltedLevels } from './constellations.js';
import { isFading } from './modulation.js';
import { type Partition, profileOf, statesOf } from './profiles.js';
import { clamp, range, Recent, sumOf } from './tools.js';

/**
 * The factor on the density is e^pull for a flip or an erasure. For a standard Gaussian z that points away from 0 it is
 * e^(bend·(z² − 1)/2 − pull·z), which leaves it Gaussian.
 */
interface NoiseTilt {
  pull: number;
  bend: number;
}

/** The tilt at a strength of 1, and the strength past which it grows no more. */
interface Harm extends NoiseTilt {
  mostStrength: number;
}

/** Noise levels are tilted alike if their leading bits as f32 are: four classes an octave, from 2⁻²⁰ to 2¹². */
export const CLASS_SHIFT = 21;
export const FIRST_CLASS = 4 * (127 - 20);
export const CLASS_COUNT = 4 * 32;

/** At 1 the tilted variance would be infinite; here it is 2.5 times the true one. */
const MOST_BEND = 0.6;
/** Far past any that helps, and low enough for f32. */
const MOST_STRENGTH = 1e4;
const ERASURE: Harm = { pull: Math.LN2, bend: 0, mostStrength: 20 };
/** Disguised noise turns a symbol over, and leaves it about as large as the signal. */
const DISGUISE = { shift: 2, mostVariance: 4 };

const asBits = new Uint32Array(1);
const asFloat = new Float32Array(asBits.buffer);

export function classOfLevel(level: number): number {
  asFloat[0] = level;
  return clamp((asBits[0] >>> CLASS_SHIFT) - FIRST_CLASS, 0, CLASS_COUNT - 1);
}

function middleOfClass(index: number): number {
  asBits[0] = (FIRST_CLASS + index + 0.5) * 2 ** CLASS_SHIFT;
  return asFloat[0];
}

/** The quadratic in z that lies nearest to the true loss. */
function gaussianHarm(channel: Channel, level: number): Harm {
  const losses = axisLosses(tiltedLevels(channel), level);
  const harmBy = (factor: (z: number) => number): number =>
    sumOf(losses, ({ bits, z, weight }) => weight * bits * Math.LN2 * factor(z));
  const [pull, bend] = [harmBy((z) => -z), harmBy((z) => z * z - 1)].map((harm) => Math.max(0, harm));
  // A shift by more than the signal's size would bring the information back, inverted.
  return { pull, bend, mostStrength: Math.min(MOST_STRENGTH, MOST_BEND / bend, 1 / (pull * Math.sqrt(level))) };
}

function harmOfLevel(channel: Channel, level: number): Harm {
  if (channel.channel === 'awgn') return gaussianHarm(channel, level);
  if (channel.channel === 'bec') return ERASURE;
  // At a strength of 1, half of the bits flip.
  return { pull: level < 0.5 ? Math.log((1 - level) / level) : 0, bend: 0, mostStrength: 1 };
}

const recentHarms = new Recent<Harm[]>();

const harmsOf = (channel: Channel): Harm[] =>
  recentHarms.get([channel.channel, channel.modulation], () =>
    range(CLASS_COUNT).map((i) => harmOfLevel(channel, middleOfClass(i))),
  );

function disguised(level: number): NoiseTilt {
  const narrowing = Math.max(1, level / DISGUISE.mostVariance);
  return { pull: (DISGUISE.shift * narrowing) / Math.sqrt(level), bend: 1 - narrowing };
}

/** For each class of noise levels. Under fading, a level is taken relative to |h|². */
export function noiseTiltsOf(channel: Channel, { noise, disguiseAbove = Infinity }: Tilt): NoiseTilt[] {
  return harmsOf(channel).map(({ pull, bend, mostStrength }, index) => {
    if (middleOfClass(index) > disguiseAbove) return disguised(middleOfClass(index));
    const strength = Math.min(noise, mostStrength);
    return { pull: strength * pull, bend: strength * bend };
  });
}

/** ln of the mean of a Gaussian's factor. */
export const logMeanFactor = ({ pull, bend }: NoiseTilt): number =>
  (pull ** 2 / (1 - bend) - Math.log1p(-bend) - bend) / 2;

/** For a noise level, the variance of a sample's harm at this strength: how fast a stronger tilt moves it. */
function harmVariances(channel: Channel, strength: number): (level: number) => number {
  const harms = harmsOf(channel);
  return (level) => {
    const { pull, bend, mostStrength } = harms[classOfLevel(level)];
    if (strength >= mostStrength) return 0;
    if (channel.channel === 'awgn') {
      const variance = 1 / (1 - strength * bend);
      return (bend * variance) ** 2 / 2 + pull ** 2 * variance ** 3;
    }
    const odds = level * Math.exp(strength * pull);
    return (pull ** 2 * odds * (1 - level)) / (odds + 1 - level) ** 2;
  };
}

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
const GAIN_POWERS = range(8).map((i) => -Math.log((i + 0.5) / 8));

export interface TiltPath {
  /** In standard deviations. */
  length: number;
  at(distance: number): Tilt;
}

export function stateLosses(channel: Channel): Tilts['losses'] {
  if (!profileOf(channel).lengthThresholds) return undefined;
  const capacities = statesOf(channel).map(({ level }) => informationDensity(channel, level).mean);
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
  const pieces = sumOf(meanPartition(channel, symbols), ([, count]) => count);
  if (channel.channel !== 'awgn' || symbols > LONGEST_IMPULSE * pieces) return undefined;
  const levels = statesOf(channel).map(({ level }) => level);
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
      sumOf(powers, (power) => (axes * ofSample(level / power)) / powers.length),
    );
    const variances = { states: 0, noise: 0 };
    for (const [length, count] of pieces) {
      const odds = levels.map(([, share], i) => share * 2 ** (tilt.states * length * losses[i]));
      const total = sumOf(odds);
      const meanOf = (value: (i: number) => number): number => sumOf(odds, (part, i) => part * value(i)) / total;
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
  const scaled = (by: number): Tilt => ({ ...direction, states: by * direction.states, noise: by * direction.noise });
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
