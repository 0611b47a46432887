import { range } from '../../link/tools.js';
import {
  blockSymbols,
  GROUPS,
  mSequence,
  PILOT_SEQUENCES,
  pilotBits,
  pilotPlaces,
  SSS_BITS,
  SSS_SECOND_SHIFTS,
  SSS_SYMBOL,
  SSS_TAPS,
  sssFirstShift,
  SUBCARRIERS,
  SYNC_LENGTH,
  SYNC_START,
} from '../ss-block.js';
import type { Band, Position } from './band.js';
import { alignSymbols, delayResponse, symbolSums } from './channel-fit.js';
import type { Peak } from './pss-search.js';
import { energy, powerAt, product } from './signals.js';

// From a peak of the primary signal to a cell ID and a sequence of pilots. Scores are as those of peaks.

export interface Identity extends Position {
  cellId: number;
  sequence: number;
  /** Of both synchronisation signals and the pilots together, or without the primary one if that is more. */
  score: number;
}

// Every shift of an m-sequence is a parity of its register, so one Hadamard transform correlates with all of them.
const REGISTERS = SSS_BITS[1].map((_, n, bits) =>
  [0, 1, 2, 3, 4, 5, 6].reduce((word, i) => word | (bits[(n + i) % SYNC_LENGTH] << i), 0),
);
const MASKS = mSequence(SSS_TAPS[1], [1, 2, 4, 8, 16, 32, 64]);
const received = new Float64Array(2 * SUBCARRIERS);
const sums = new Float64Array(2 * (SYNC_LENGTH + 1));

const MOST_CELLS = 3;
/** In ticks. The pilots span twice the primary signal's band, so they need the time more exactly. */
const DELAYS = [-0.5, 0, 0.5];
const RESPONSES = DELAYS.map(delayResponse);
/** The known places in the primary signal's symbol, and in the other three. */
const KNOWN = { pss: 127, others: 60 + 151 + 60 };
/** A strong primary signal proves no cell ID. The best of all wrong ones scores about 11 without it. */
const LEAST_WITHOUT_PSS = 14;

function hadamard(values: Float64Array): void {
  for (let half = 2; half < values.length; half *= 2)
    for (let start = 0; start < values.length; start += 2 * half)
      for (let i = start; i < start + half; i++) {
        const other = values[i + half];
        values[i + half] = values[i] - other;
        values[i] += other;
      }
}

/** The cells whose secondary signal scores above `least`, best first. */
export function likelyCells(band: Band, peak: Peak, least: number): number[] {
  band.demodulateSymbol(peak, SSS_SYMBOL, received);
  const floor = energy(received, SYNC_START, SYNC_START + SYNC_LENGTH);
  const cells: { cellId: number; power: number }[] = [];
  for (let group = 0; group < GROUPS; group += SSS_SECOND_SHIFTS) {
    const shift = sssFirstShift(group, peak.sector);
    sums[0] = sums[1] = 0;
    for (let n = 0; n < SYNC_LENGTH; n++) {
      const sign = 1 - 2 * SSS_BITS[0][(n + shift) % SYNC_LENGTH];
      sums[2 * REGISTERS[n]] = sign * received[2 * (SYNC_START + n)];
      sums[2 * REGISTERS[n] + 1] = sign * received[2 * (SYNC_START + n) + 1];
    }
    hadamard(sums);
    for (let second = 0; second < SSS_SECOND_SHIFTS; second++) {
      const power = powerAt(sums, MASKS[second]);
      if (power > least * floor) cells.push({ cellId: 3 * (group + second) + peak.sector, power });
    }
  }
  return cells
    .sort((a, b) => b.power - a.power)
    .slice(0, MOST_CELLS)
    .map(({ cellId }) => cellId);
}

/** Under 3 MB for all cells. */
const pilotsOf: Uint8Array[][] = [];

/** The pilots and the time that fit a cell best, if they show a block of it at all. */
export function identify(values: Float64Array, { time, shift }: Position, cellId: number): Identity | undefined {
  pilotsOf[cellId] ??= range(PILOT_SEQUENCES).map((sequence) => pilotBits(cellId, sequence));
  const places = pilotPlaces(cellId);
  const syncSignals = blockSymbols(cellId, 0);
  for (const place of places) syncSignals.fill(0, 2 * place, 2 * place + 2);
  let best: Identity | undefined;
  RESPONSES.forEach((response, delay) => {
    const moved = product(values, response, -1);
    const syncSums = symbolSums(product(moved, syncSignals, -1));
    pilotsOf[cellId].forEach((bits, sequence) => {
      const all = syncSums.slice();
      for (let i = 0; i < places.length; i++) {
        const at = 2 * places[i];
        const symbol = 2 * Math.floor(places[i] / SUBCARRIERS);
        const re = (1 - 2 * bits[2 * i]) * Math.SQRT1_2;
        const im = (1 - 2 * bits[2 * i + 1]) * Math.SQRT1_2;
        all[symbol] += moved[at] * re + moved[at + 1] * im;
        all[symbol + 1] += moved[at + 1] * re - moved[at] * im;
      }
      const withoutPss = alignSymbols(all.with(0, 0).with(1, 0), KNOWN.others).score;
      if (withoutPss < LEAST_WITHOUT_PSS) return;
      const score = Math.max(withoutPss, alignSymbols(all, KNOWN.pss + KNOWN.others).score);
      if (score > (best?.score ?? 0)) best = { time: time + DELAYS[delay], shift, cellId, sequence, score };
    });
  });
  return best;
}
