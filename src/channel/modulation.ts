import type { CheckedOf, OtherSettings, SettingTable } from '../setting.js';
import { oneOf, wholeNumber } from '../values.js';
import { GENERATORS } from './random.js';

/** The names of the modulations. Their constellations are those of 3GPP TS 38.211, with mean energy 1. */
export const MODULATIONS = ['bpsk', 'qpsk', 'qam16', 'qam64', 'qam256', 'pi2bpsk'] as const;
export const FADINGS = ['none', 'rayleigh'] as const;
/** The name of a modulation, such as `bpsk` or `qam16`. */
export type Modulation = (typeof MODULATIONS)[number];
export type Fading = (typeof FADINGS)[number];

/** The longest stretch, in symbols, that a setting may give. */
export const MAX_STRETCH = 1e6;

const hasSymbols = ({ channel = 'awgn' }: OtherSettings): boolean => channel === 'awgn';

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
    help: 'Random gains. Each symbol has a channel gain, which the receiver knows, and the samples are complex.',
  },
  coherence: {
    type: wholeNumber(1, MAX_STRETCH),
    default: 1,
    value: 'symbols',
    label: 'Coherence',
    isRare: true,
    applies: (others) => hasSymbols(others) && others.fading !== 'none',
    help: 'Symbols that share one channel gain.',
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

const BITS: Record<Modulation, number> = { bpsk: 1, qpsk: 2, qam16: 4, qam64: 6, qam256: 8, pi2bpsk: 1 };

export const bitsPerSymbol = (modulation: Modulation = 'bpsk'): number => BITS[modulation];

/** How many of a symbol's two dimensions carry bits. */
export const axisCount = (modulation: Modulation = 'bpsk'): number => Math.min(2, BITS[modulation]);

export const hasComplexSymbols = (modulation: Modulation = 'bpsk'): boolean => modulation !== 'bpsk';

export const bitsPerAxis = (modulation?: Modulation): number => bitsPerSymbol(modulation) / axisCount(modulation);

/** The last symbol is filled with 0 bits. */
export const symbolsPerFrame = (bits: number, modulation?: Modulation): number =>
  Math.ceil(bits / bitsPerSymbol(modulation));

export const isFading = ({ fading }: Link): boolean => fading === 'rayleigh';

/** Complex samples are interleaved: re, im, re, im. */
export const isComplex = (link: Link): boolean => hasComplexSymbols(link.modulation) || isFading(link);

export const valuesPerFrame = (bits: number, link: Link): number =>
  symbolsPerFrame(bits, link.modulation) * (isComplex(link) ? 2 : 1);

/**
 * π/2-BPSK is BPSK turned by 45° in a frame's even symbols, and by 135° in its odd ones. The back ends never see that
 * turn, which changes no noise: it is made here for samples that leave the library, and undone for those that enter.
 */
export function turnPi2(samples: Float32Array, symbols: number, direction: 1 | -1): Float32Array {
  const turned = new Float32Array(samples.length);
  const sine = direction * Math.SQRT1_2;
  for (let i = 0; i < samples.length; i += 2) {
    const cosine = ((i / 2) % symbols) % 2 ? -Math.SQRT1_2 : Math.SQRT1_2;
    turned[i] = samples[i] * cosine - samples[i + 1] * sine;
    turned[i + 1] = samples[i + 1] * cosine + samples[i] * sine;
  }
  return turned;
}

/** The amplitude nearest to 0. The others are its odd multiples. */
export function axisUnit(modulation?: Modulation): number {
  return Math.sqrt(3 / (axisCount(modulation) * (4 ** bitsPerAxis(modulation) - 1)));
}

/**
 * The amplitudes on one axis (3GPP TS 38.211, section 5.1). Bit j of the index is the symbol's bit 2j on the real
 * axis, and its bit 2j + 1 on the imaginary one.
 */
export function axisLevels(modulation?: Modulation): number[] {
  const bits = bitsPerAxis(modulation);
  return Array.from({ length: 2 ** bits }, (_, label) => {
    let amplitude = 0;
    for (let j = bits - 1; j >= 0; j--) amplitude = (1 - 2 * ((label >> j) & 1)) * (2 ** (bits - 1 - j) - amplitude);
    return amplitude * axisUnit(modulation);
  });
}
