export const MODULATIONS = ['bpsk', 'qpsk', 'qam16', 'qam64', 'qam256'] as const;
export const FADINGS = ['none', 'rayleigh'] as const;
export type Modulation = (typeof MODULATIONS)[number];
export type Fading = (typeof FADINGS)[number];

/**
 * How bits become samples: y = h·s + n. Symbols have mean energy 1, gains mean power 1, and a noise level σ² is the
 * variance in each real dimension. A field that is absent means BPSK, or no fading.
 */
export interface Link {
  modulation?: Modulation;
  fading?: Fading;
  /** Symbols that share one gain. */
  coherence?: number;
}

const BITS: Record<Modulation, number> = { bpsk: 1, qpsk: 2, qam16: 4, qam64: 6, qam256: 8 };

export const bitsPerSymbol = (modulation: Modulation = 'bpsk'): number => BITS[modulation];

/** How many of a symbol's two dimensions carry bits. */
export const axisCount = (modulation: Modulation = 'bpsk'): number => (modulation === 'bpsk' ? 1 : 2);

export const bitsPerAxis = (modulation?: Modulation): number => bitsPerSymbol(modulation) / axisCount(modulation);

/** The last symbol is filled with 0 bits. */
export const symbolsPerFrame = (bits: number, modulation?: Modulation): number =>
  Math.ceil(bits / bitsPerSymbol(modulation));

export const isFading = ({ fading }: Link): boolean => fading === 'rayleigh';

/** Complex samples are interleaved: re, im, re, im. */
export const isComplex = (link: Link): boolean => axisCount(link.modulation) === 2 || isFading(link);

export const valuesPerFrame = (bits: number, link: Link): number =>
  symbolsPerFrame(bits, link.modulation) * (isComplex(link) ? 2 : 1);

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
