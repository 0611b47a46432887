import type { Channel, Tilt } from './channel.js';
import { forEachLoss } from './information.js';
import { Recent } from './recent.js';

// How a tilt changes one noise sample. Its density is multiplied by e^(strength · harm), where the harm stands for the
// nats of information that it destroys.

/**
 * The factor on the density is e^pull for a flip or an erasure. For a standard Gaussian z that points away from 0 it is
 * e^(bend·(z² − 1)/2 − pull·z), which leaves it Gaussian.
 */
export interface NoiseTilt {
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
export const MOST_STRENGTH = 1e4;
const ERASURE: Harm = { pull: Math.LN2, bend: 0, mostStrength: 20 };
/** Disguised noise turns a symbol over, and leaves it about as large as the signal. */
const DISGUISE = { shift: 2, mostVariance: 4 };

const asBits = new Uint32Array(1);
const asFloat = new Float32Array(asBits.buffer);

export function classOfLevel(level: number): number {
  asFloat[0] = level;
  return Math.max(0, Math.min(CLASS_COUNT - 1, (asBits[0] >>> CLASS_SHIFT) - FIRST_CLASS));
}

function middleOfClass(index: number): number {
  asBits[0] = (FIRST_CLASS + index + 0.5) * 2 ** CLASS_SHIFT;
  return asFloat[0];
}

/** The quadratic in z that lies nearest to the true loss. */
function gaussianHarm({ modulation }: Channel, level: number): Harm {
  let [pull, bend] = [0, 0];
  forEachLoss(modulation, level, (bits, z, weight) => {
    pull -= weight * bits * Math.LN2 * z;
    bend += weight * bits * Math.LN2 * (z * z - 1);
  });
  [pull, bend] = [Math.max(0, pull), Math.max(0, bend)];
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

function harmsOf(channel: Channel): Harm[] {
  return recentHarms.get([channel.channel, channel.modulation], () =>
    Array.from({ length: CLASS_COUNT }, (_, index) => harmOfLevel(channel, middleOfClass(index))),
  );
}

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
export function logMeanFactor({ pull, bend }: NoiseTilt): number {
  return (pull ** 2 / (1 - bend) - Math.log1p(-bend) - bend) / 2;
}

/** For a noise level, the variance of a sample's harm at this strength: how fast a stronger tilt moves it. */
export function harmVariances(channel: Channel, strength: number): (level: number) => number {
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
