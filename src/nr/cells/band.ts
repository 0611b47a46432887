import { CENTRE, SUBCARRIERS, SYMBOLS, SYNC_LENGTH, SYNC_START } from '../ss-block.js';
import { copyBins, energy, fft, inverseFft, powerAt, powerOfTwoFrom, resample, scale } from './signals.js';

// Time is in ticks, 256 to the useful part of an OFDM symbol, and frequency is in subcarriers.

export const USEFUL = 256;
/** No symbol of a block has the longer prefix that starts each half millisecond. */
const PREFIX = 18;
export const SYMBOL = USEFUL + PREFIX;
/** The FFT's window starts this far inside the prefix, to allow for paths that come before the strongest. */
const EARLY = 6;
/** Subcarriers kept to each side. At one sample a tick, those beyond 128 fold back outside the block. */
const KEPT = 132;
/** A bin with so many times the band's mean power is a spur, and no part of a block. */
const SPUR = 40;

/** Where a block may be: when the useful part of its first symbol starts, and how far it is off the band's centre. */
export interface Position {
  time: number;
  shift: number;
}

/** A block's 4 × 240 received values. Each symbol has been divided by its level, so that its mean power is 1. */
interface Grid {
  values: Float64Array;
  levels: number[];
}

const [taken, window, bins] = [0, 1, 2].map(() => new Float64Array(2 * USEFUL));

function removeAbove(spectrum: Float64Array, most: number): void {
  for (let i = 0; 2 * i < spectrum.length; i++)
    if (powerAt(spectrum, i) > most) spectrum[2 * i] = spectrum[2 * i + 1] = 0;
}

/** The part of a stretch of the recording that lies about one frequency, for blocks of one subcarrier spacing. */
export class Band {
  readonly spectrum: Float64Array;
  private readonly samples: Float64Array;
  /** Samples in a tick. */
  private readonly step: number;

  /** @param binsPerSubcarrier The stretch's length in useful parts, which need not be whole. */
  constructor(readonly binsPerSubcarrier: number) {
    const size = powerOfTwoFrom(1.5 * USEFUL * binsPerSubcarrier - 1e-6);
    this.spectrum = new Float64Array(2 * size);
    this.samples = new Float64Array(2 * size);
    this.step = size / (USEFUL * binsPerSubcarrier);
  }

  /** Takes the bins about `centre` from the spectrum of the whole stretch. */
  tune(whole: Float64Array, centre: number): void {
    const { spectrum } = this;
    const reach = Math.min(Math.floor(KEPT * this.binsPerSubcarrier), whole.length / 4);
    copyBins(whole, centre, reach, spectrum.fill(0));
    removeAbove(spectrum, (SPUR * energy(spectrum)) / (2 * reach));
    inverseFft(spectrum, this.samples);
  }

  /** Writes one symbol's 240 subcarriers at a mean power of 1, and returns their level. */
  demodulateSymbol({ time, shift }: Position, symbol: number, out: Float64Array): number {
    const spin = (-2 * Math.PI * shift) / USEFUL;
    resample(this.samples, (time + symbol * SYMBOL - EARLY) * this.step, this.step, -EARLY * spin, spin, taken);
    for (let i = 0; i < 2 * USEFUL; i++) window[i] = taken[(i + 2 * EARLY) & (2 * USEFUL - 1)];
    fft(window, bins);
    for (let i = 0; i < 2 * SUBCARRIERS; i++) out[i] = bins[(i - 2 * CENTRE) & (2 * USEFUL - 1)];
    const [first, count] = symbol === 0 ? [SYNC_START, SYNC_LENGTH] : [0, SUBCARRIERS];
    const level = Math.sqrt(energy(out, first, first + count) / count) || 1;
    scale(out, 1 / level, 0);
    return level;
  }

  demodulate(position: Position): Grid {
    const values = new Float64Array(2 * SYMBOLS * SUBCARRIERS);
    const levels = Array.from({ length: SYMBOLS }, (_, symbol) =>
      this.demodulateSymbol(position, symbol, symbolOf(values, symbol)),
    );
    return { values, levels };
  }

  /** Takes a block out of the samples. `spectrum` follows at `refresh`. */
  subtract({ time, shift }: Position, { values, levels }: Grid): void {
    const { samples, step } = this;
    const spin = (2 * Math.PI * shift) / USEFUL;
    levels.forEach((level, symbol) => {
      const padded = new Float64Array(4 * USEFUL);
      symbolOf(values, symbol).forEach(
        (part, i) => (padded[(i - 2 * CENTRE) & (padded.length - 1)] = 2 * level * part),
      );
      const start = time + symbol * SYMBOL;
      const [first, end] = [start - PREFIX, start + USEFUL].map((tick) => Math.ceil((tick - 0.5) * step));
      const tick = first / step - start;
      const wave = new Float64Array(2 * (end - first));
      resample(inverseFft(padded), 2 * tick, 2 / step, spin * tick, spin / step, wave);
      wave.forEach((part, i) => (samples[(2 * first + i) & (samples.length - 1)] -= part));
    });
  }

  refresh(): void {
    fft(this.samples, this.spectrum);
  }
}

export const symbolOf = (block: Float64Array, symbol: number): Float64Array =>
  block.subarray(2 * symbol * SUBCARRIERS, 2 * (symbol + 1) * SUBCARRIERS);
