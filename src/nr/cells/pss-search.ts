import { range } from '../../link/tools.js';
import { CENTRE, pss, SECTORS, SYNC_LENGTH, SYNC_START } from '../ss-block.js';
import { type Band, type Position, USEFUL } from './band.js';
import { copyBins, energy, fft, inverseFft, powerAt, powerOfTwoFrom, resample, vertex } from './signals.js';

/** A place where the primary synchronisation signal may be. */
export interface Peak extends Position {
  sector: number;
  /** The correlation's power over what noise of the same energy gives on average: 127 at most. */
  score: number;
}

/**
 * How finely to search: at least so many samples to the useful part of a symbol, and carrier offsets at most so many
 * subcarriers apart. An offset halfway between two loses 0.7 dB and 1.1 dB.
 */
const GRIDS = { fine: { samples: 192, step: 0.45 }, coarse: { samples: 128, step: 0.55 } };
/** A peak between two samples shows in them with about this share of its power, or more. */
const BETWEEN = 0.5;
const MOST_PEAKS = 1000;
/** Digital silence holds only the filter's ringing. This share of the mean energy keeps it from scoring. */
const SILENCE = 1e-6;

/** The local maxima whose power is above `least` times their floor. */
function maxima(wave: Float64Array, floor: Float64Array, least: number, first: number, end: number): number[] {
  const found = [];
  for (let i = first; i < end; i++) {
    const power = powerAt(wave, i);
    if (power > least * floor[i] && power >= powerAt(wave, i - 1) && power > powerAt(wave, i + 1)) found.push(i);
  }
  return found;
}

const near = new Float64Array(2 * 3);

/** The place and the power of the peak within half a sample of a maximum. */
function summit(wave: Float64Array, i: number): { at: number; power: number } {
  const middle = i + (powerAt(wave, i + 1) > powerAt(wave, i - 1) ? 0.25 : -0.25);
  resample(wave, middle - 0.25, 0.25, 0, 0, near);
  const before = powerAt(near, 0);
  const power = powerAt(near, 1);
  const after = powerAt(near, 2);
  return { at: middle + 0.25 * vertex(before, power, after), power: Math.max(before, power, after) };
}

/** Correlates a band with the three primary signals, at every time and carrier offset. */
export class PssSearch {
  private readonly size: number;
  /** Bins to each side that the signal fills. */
  private readonly reach: number;
  private readonly templates: Float64Array[];
  /** In bins. */
  private readonly shifts: number[];
  private readonly bins: Float64Array;
  private readonly wave: Float64Array;
  private readonly floor: Float64Array;

  /** @param mostShift The greatest carrier offset, in subcarriers. */
  constructor(
    readonly band: Band,
    mostShift: number,
    grid: keyof typeof GRIDS,
  ) {
    const { samples, step } = GRIDS[grid];
    this.size = powerOfTwoFrom(samples * band.binsPerSubcarrier - 1e-6);
    this.reach = Math.min(this.size / 2, Math.ceil((CENTRE - SYNC_START + 0.5) * band.binsPerSubcarrier)) | 0;
    this.templates = SECTORS.map((sector) => this.template(sector));
    const count = Math.ceil((2 * mostShift) / step) | 1;
    const offsets = range(count).map((i) => ((2 * i + 1 - count) / count) * mostShift);
    this.shifts = offsets.map((offset) => Math.round(offset * band.binsPerSubcarrier) | 0);
    [this.bins, this.wave] = [0, 1].map(() => new Float64Array(2 * this.size));
    this.floor = new Float64Array(this.size);
  }

  /** Samples in the useful part of a symbol. */
  private get useful(): number {
    return this.size / this.band.binsPerSubcarrier;
  }

  /** The spectrum of the signal's useful part, which has energy 1. */
  private template(sector: number): Float64Array {
    const wave = new Float64Array(2 * this.size);
    pss(sector).forEach((value, n) => {
      for (let i = 0; i < Math.round(this.useful); i++) {
        const phase = (2 * Math.PI * (SYNC_START + n - CENTRE) * i) / this.useful;
        wave[2 * i] += value * Math.cos(phase);
        wave[2 * i + 1] += value * Math.sin(phase);
      }
    });
    const norm = Math.sqrt(energy(wave));
    return fft(wave.map((part) => part / norm));
  }

  /** Sets `floor` to the mean power of a correlation with noise, from the energy in the signal's band at each time. */
  private measureFloor(): void {
    const { size, reach, bins, wave, floor } = this;
    copyBins(this.band.spectrum, 0, reach, bins);
    inverseFft(bins, wave);
    const length = Math.round(this.useful) | 0;
    const least = (SILENCE * energy(wave) * length) / size;
    for (let i = 0, held = energy(wave, 0, length); i < size; i++) {
      floor[i] = ((held + least) * size * size) / SYNC_LENGTH;
      held += powerAt(wave, (i + length) & (size - 1)) - powerAt(wave, i);
    }
  }

  /** The correlation's conjugate, times `size`: a forward FFT gives that, and saves the inverse's pass of divisions. */
  private correlate(template: Float64Array, shift: number): Float64Array {
    const { size, reach, bins } = this;
    const { spectrum } = this.band;
    for (let bin = -reach; bin < reach; bin++) {
      const from = (2 * (bin + shift)) & (spectrum.length - 1);
      const at = (2 * bin) & (2 * size - 1);
      bins[at] = spectrum[from] * template[at] + spectrum[from + 1] * template[at + 1];
      bins[at + 1] = spectrum[from] * template[at + 1] - spectrum[from + 1] * template[at];
    }
    return fft(bins, this.wave);
  }

  /** The peaks between two times that score above `least`, best first. */
  peaks(from: number, to: number, least: number): Peak[] {
    const { floor, templates, shifts, band } = this;
    const perTick = this.useful / USEFUL;
    const [first, end] = [Math.ceil(from * perTick) | 0, Math.floor(to * perTick) | 0];
    const found: (Peak & { key: number })[] = [];
    this.measureFloor();
    for (const sector of SECTORS) {
      shifts.forEach((shift, row) => {
        const wave = this.correlate(templates[sector], shift);
        for (const i of maxima(wave, floor, BETWEEN * least, first, end)) {
          const { at, power } = summit(wave, i);
          if (power < least * floor[i]) continue;
          const time = at / perTick;
          const key = (sector * (shifts.length + 1) + row) * this.size + i;
          found.push({ time, shift: shift / band.binsPerSubcarrier, sector, score: power / floor[i], key });
        }
      });
    }
    // A peak also shows at the carrier offsets next to its own.
    const scores = new Map(found.map(({ key, score }) => [key, score]));
    const neighbours = [-this.size, this.size].flatMap((row) => [row - 1, row, row + 1]);
    return found
      .filter(({ key, score }) => neighbours.every((step) => !(scores.get(key + step)! > score)))
      .sort((a, b) => b.score - a.score)
      .slice(0, MOST_PEAKS);
  }
}
