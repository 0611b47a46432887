import { InputError } from '../options/errors.js';
import type { CheckedOf, OtherSettings, SettingTable } from '../options/setting.js';
import { numberIn, oneOf, refuseValue, type ValueType, wholeNumber } from '../options/values.js';
import { type Modulation, MODULATIONS, symbolsPerFrame } from './constellations.js';
import { GENERATORS } from './random.js';

const FADINGS = ['none', 'rayleigh', 'clarke'] as const;

/** The longest stretch, in symbols, that a setting may give. */
export const MAX_STRETCH = 1e6;

const hasSymbols = ({ channel = 'awgn' }: OtherSettings): boolean => channel === 'awgn';

/** A pilot's size lies between this and its inverse, or its observation would leave the range of f32. */
const LARGEST_PILOT = 1e3;

const pilotPattern: ValueType<ArrayLike<number>> = {
  wanted: `re, im of each symbol of a frame: 0, 0 for data, and at least one pilot, with a size from ${1 / LARGEST_PILOT} to ${LARGEST_PILOT}`,
  // The command reads the file that this names.
  read: (path) => path as unknown as ArrayLike<number>,
  check(given, name) {
    const parts = typeof given === 'object' ? Array.from((given ?? []) as ArrayLike<number>) : [];
    const sizes = parts.flatMap((re, i) => (i % 2 ? [] : [Math.hypot(re, parts[i + 1])])).filter((size) => size !== 0);
    const fits = sizes.length > 0 && sizes.every((size) => size >= 1 / LARGEST_PILOT && size <= LARGEST_PILOT);
    return fits && parts.length <= MAX_STRETCH ? parts : refuseValue(name, given, pilotPattern.wanted);
  },
};

/** How frames are sent, whatever their noise. Each reaches the stages as a field of `setup.channel`, unless it has its default. */
export const LINK_SETTINGS = {
  modulation: {
    type: oneOf(MODULATIONS),
    default: 'bpsk',
    value: 'name',
    label: 'Modulation',
    applies: hasSymbols,
    help: 'How bits become symbols. QPSK, QAM and π/2-BPSK are those of 3GPP TS 38.211, and 8-PSK has a Gray code. All but BPSK have complex samples.',
  },
  fading: {
    type: oneOf(FADINGS),
    default: 'none',
    label: 'Fading',
    applies: hasSymbols,
    help: 'Random channel gains, which make the samples complex. Rayleigh gains are drawn anew for each block of symbols, and Clarke gains move smoothly.',
  },
  coherence: {
    type: wholeNumber(1, MAX_STRETCH),
    default: 1,
    value: 'symbols',
    label: 'Coherence',
    isRare: true,
    applies: (others) => hasSymbols(others) && others.fading === 'rayleigh',
    help: 'Symbols that share one channel gain.',
  },
  doppler: {
    type: numberIn(0, 0.5),
    value: 'cycles',
    label: 'Doppler',
    applies: (others) => hasSymbols(others) && others.fading === 'clarke',
    isRare: true,
    help: "The greatest Doppler shift of Clarke's fading, in cycles a symbol.",
  },
  phaseNoise: {
    type: numberIn(0, 180),
    default: 0,
    value: 'degrees',
    label: 'Phase noise',
    isRare: true,
    applies: hasSymbols,
    help: 'The rms step of the phase from one symbol to the next. A frame then starts at a random phase.',
  },
  carrierOffset: {
    type: numberIn(0, 0.5),
    default: 0,
    value: 'cycles',
    label: 'Carrier offset',
    isRare: true,
    applies: hasSymbols,
    help: 'The greatest carrier offset, in cycles a symbol. Each frame draws its own within ± this, and starts at a random phase.',
  },
  pilots: {
    type: wholeNumber(1, MAX_STRETCH),
    whenAbsent: 'none',
    value: 'symbols',
    label: 'Pilot spacing',
    isRare: true,
    applies: hasSymbols,
    help: 'The pilot (1 + j)/√2 is sent first, and after every so many data symbols. Eb/N0 counts its energy.',
  },
  pilotFile: {
    type: pilotPattern,
    value: 'file',
    isRare: true,
    help: "Pilots of your own: one frame of complex symbols, with 0 where data goes. In the library, each symbol's re and im.",
  },
  generator: {
    type: oneOf(GENERATORS),
    default: 'fast' as const,
    value: 'name',
    label: 'Random generator',
    isRare: true,
    help: 'Where the noise samples come from. The fast generator is xoshiro128++ seeded by Threefry. Threefry alone gives a seed other noise, as an independent cross-check.',
  },
} satisfies SettingTable;

/**
 * How bits become samples: y = h·s + n. Symbols have mean energy 1, gains mean power 1, and a noise level σ² is the
 * variance in each real dimension. A field that is absent has its default, such as BPSK or no fading.
 * The generator is always named: a channel without one, such as the Monte Carlo construction's, draws from Threefry.
 */
export type Link = CheckedOf<typeof LINK_SETTINGS>;

export const hasComplexSymbols = (modulation: Modulation = 'bpsk'): boolean => modulation !== 'bpsk';

export const isFading = ({ fading }: Link): boolean => fading === 'rayleigh' || fading === 'clarke';

export const isTurning = ({ phaseNoise, carrierOffset }: Link): boolean => Boolean(phaseNoise || carrierOffset);

/** Pilots are known symbols among a frame's data symbols, from which a receiver can find the channel's gain. */
export const hasPilots = ({ pilots, pilotFile }: Link): boolean => Boolean(pilots ?? pilotFile);

/** Whether a frame has pilots, or a gain that moves. */
export const hasFrame = (link: Link): boolean => hasPilots(link) || link.fading === 'clarke' || isTurning(link);

/** Complex samples are interleaved: re, im, re, im. */
export const isComplex = (link: Link): boolean =>
  hasComplexSymbols(link.modulation) || isFading(link) || hasFrame(link);

/** A frame's symbols in the order in which they are sent. */
export interface PilotLayout {
  /** Pilots and data symbols. */
  length: number;
  /** The place of each data symbol. */
  data: number[];
  /** The place of each pilot, its value as re, im, and the data symbol whose noise level it shares: the next, or else the last. */
  pilots: number[];
  values: number[];
  neighbours: number[];
}

/** For a frame of `bits` bits sent. */
export function pilotLayout({ modulation, pilots: spacing, pilotFile }: Link, bits: number): PilotLayout {
  const symbols = symbolsPerFrame(bits, modulation);
  const even = spacing ? [Math.SQRT1_2, Math.SQRT1_2] : [];
  for (let sent = 1; sent <= symbols; sent++) {
    even.push(0, 0);
    if (spacing && sent % spacing === 0) even.push(Math.SQRT1_2, Math.SQRT1_2);
  }
  const pattern = pilotFile ?? even;
  const [data, pilots, values]: number[][] = [[], [], []];
  for (let place = 0; 2 * place < pattern.length; place++) {
    const [re, im] = [Math.fround(pattern[2 * place]), Math.fround(pattern[2 * place + 1])];
    (re || im ? pilots : data).push(place);
    if (re || im) values.push(re, im);
  }
  if (data.length !== symbols) {
    throw new InputError(
      `the pilots leave ${data.length} places for data, and a frame has ${symbols} data symbols: put a 0 at the place of each`,
      'pilotFile',
    );
  }
  const neighbours = pilots.map((place, i) => Math.min(place - i, symbols - 1));
  return { length: pattern.length / 2, data, pilots, values, neighbours };
}

/** The symbols of a frame, pilots included. */
export const frameSymbols = (link: Link, bits: number): number =>
  hasPilots(link) ? pilotLayout(link, bits).length : symbolsPerFrame(bits, link.modulation);

export const valuesPerFrame = (bits: number, link: Link): number =>
  frameSymbols(link, bits) * (isComplex(link) ? 2 : 1);

/** The share of a frame's energy that its data symbols carry. Eb/N0 counts the rest too. */
export function dataShare(link: Link, bits: number): number {
  if (!hasPilots(link)) return 1;
  const { data, values } = pilotLayout(link, bits);
  return data.length / values.reduce((energy, part) => energy + part * part, data.length);
}

/** The data symbols of whole frames, as re, im. */
export function withoutPilots(frames: Float32Array, { length, data }: PilotLayout): Float32Array {
  const kept = new Float32Array((frames.length / length) * data.length);
  for (let first = 0, to = 0; first < frames.length; first += 2 * length) {
    for (const place of data) {
      kept[to++] = frames[first + 2 * place];
      kept[to++] = frames[first + 2 * place + 1];
    }
  }
  return kept;
}

/**
 * π/2-BPSK is BPSK turned by 45° in a frame's even data symbols, and by 135° in its odd ones. The back ends never see that
 * turn, which changes no noise: it is made here for samples that leave the library, and undone for those that enter.
 */
export function turnPi2(samples: Float32Array, { length, data }: PilotLayout, direction: 1 | -1): Float32Array {
  const turned = samples.slice();
  const sine = direction * Math.SQRT1_2;
  for (let first = 0; first < samples.length; first += 2 * length) {
    for (let symbol = 0; symbol < data.length; symbol++) {
      const i = first + 2 * data[symbol];
      const cosine = symbol % 2 ? -Math.SQRT1_2 : Math.SQRT1_2;
      turned[i] = samples[i] * cosine - samples[i + 1] * sine;
      turned[i + 1] = samples[i + 1] * cosine + samples[i] * sine;
    }
  }
  return turned;
}

/** A gain of 1 + 0j for each of these complex values. */
export const unitGains = (pairs: Float32Array): Float32Array => pairs.map((_, i) => 1 - (i % 2));
