import { CENTRE, pss, SECTORS, SYNC_LENGTH, SYNC_START } from '../nr/ss-block.js';
import { USEFUL, type Band, type Position } from './band.js';
import { energy, fft, inverseFft, powerAt, vertex } from './signals.js';

/** A place where the primary synchronisation signal may be. */
export interface Peak extends Position {
  sector: number;
  /** The correlation's power over what noise of the same energy gives on average: 127 at most. */
  score: number;
}

/** Carrier offsets are tried at most this many subcarriers apart. One between two loses under 0.8 dB. */
const SHIFT_STEP = 0.45;
const MOST_PEAKS = 1000;
/** Digital silence holds only the filter's ringing. This share of the mean energy keeps it from scoring. */
const SILENCE = 1e-6;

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
    private readonly band: Band,
    mostShift: number,
  ) {
    // The signal is half as wide as the block, so half of the band's rate will do.
    this.size = band.spectrum.length / 4;
    this.reach = Math.ceil((CENTRE - SYNC_START + 0.5) * band.binsPerSubcarrier);
    this.templates = SECTORS.map((sector) => this.template(sector));
    const count = Math.ceil((2 * mostShift) / SHIFT_STEP) | 1;
    this.shifts = Array.from({ length: count }, (_, i) =>
      Math.round(((2 * i + 1 - count) / count) * mostShift * band.binsPerSubcarrier),
    );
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
    const { spectrum } = this.band;
    for (let i = -2 * reach; i < 2 * reach; i++) bins[i & (2 * size - 1)] = spectrum[i & (spectrum.length - 1)];
    inverseFft(bins, wave);
    const length = Math.round(this.useful);
    const least = (SILENCE * energy(wave) * length) / size;
    for (let i = 0, held = energy(wave, 0, length); i < size; i++) {
      floor[i] = (held + least) / SYNC_LENGTH;
      held += powerAt(wave, (i + length) & (size - 1)) - powerAt(wave, i);
    }
  }

  private correlate(template: Float64Array, shift: number): Float64Array {
    const { size, reach, bins } = this;
    const { spectrum } = this.band;
    for (let bin = -reach; bin < reach; bin++) {
      const from = (2 * (bin + shift)) & (spectrum.length - 1);
      const at = (2 * bin) & (2 * size - 1);
      bins[at] = spectrum[from] * template[at] + spectrum[from + 1] * template[at + 1];
      bins[at + 1] = spectrum[from + 1] * template[at] - spectrum[from] * template[at + 1];
    }
    return inverseFft(bins, this.wave);
  }

  /** The peaks between two times that score above `least`, best first. */
  peaks(from: number, to: number, least: number): Peak[] {
    const { floor, templates, shifts, band } = this;
    const perTick = this.useful / USEFUL;
    const [first, end] = [Math.ceil(from * perTick), Math.floor(to * perTick)];
    const found: (Peak & { key: number })[] = [];
    this.measureFloor();
    for (const sector of SECTORS) {
      shifts.forEach((shift, row) => {
        const wave = this.correlate(templates[sector], shift);
        for (let i = first; i < end; i++) {
          const power = powerAt(wave, i);
          if (!(power > least * floor[i])) continue;
          const [before, after] = [powerAt(wave, i - 1), powerAt(wave, i + 1)];
          if (before > power || after > power) continue;
          const time = (i + vertex(Math.sqrt(before), Math.sqrt(power), Math.sqrt(after))) / perTick;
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
