import type { CheckedOf, OtherSettings, SettingTable } from '../options/setting.js';
import { numberIn, oneOf, refuseValue, wholeNumber, type ValueType } from '../options/values.js';
import { MODULATIONS, type Modulation } from './constellations.js';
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
    help: 'How bits become symbols. QPSK, QAM and π/2-BPSK are those of 3GPP TS 38.211, and have complex samples.',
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
    default: 'threefry',
    value: 'name',
    label: 'Random generator',
    isRare: true,
    help: "Where the noise samples come from. The fast generator is xoshiro128++ seeded by Threefry. It is as good and quicker, but a seed's frames differ between the two.",
  },
} satisfies SettingTable;

/**
 * How bits become samples: y = h·s + n. Symbols have mean energy 1, gains mean power 1, and a noise level σ² is the
 * variance in each real dimension. A field that is absent has its default, such as BPSK or no fading.
 */
export type Link = CheckedOf<typeof LINK_SETTINGS>;

export const hasComplexSymbols = (modulation: Modulation = 'bpsk'): boolean => modulation !== 'bpsk';

export const isFading = ({ fading }: Link): boolean => fading === 'rayleigh' || fading === 'clarke';

export const isTurning = ({ phaseNoise, carrierOffset }: Link): boolean => Boolean(phaseNoise || carrierOffset);

/** Whether a frame has pilots, or a gain that moves. src/link/stages/frame.ts sends such frames. */
export const hasFrame = (link: Link): boolean =>
  Boolean(link.pilots ?? link.pilotFile) || link.fading === 'clarke' || isTurning(link);

/** Complex samples are interleaved: re, im, re, im. */
export const isComplex = (link: Link): boolean =>
  hasComplexSymbols(link.modulation) || isFading(link) || hasFrame(link);
