import { CENTRE, SUBCARRIERS, SYMBOLS } from '../ss-block.js';
import { symbolOf, USEFUL } from './band.js';
import { energy, inverseFft, powerAt, product, scale, sum, vertex } from './signals.js';

// A block's channel: a few paths, which all of its symbols share, and a phase for each symbol.

export interface ChannelFit {
  /** The gain at each place of the block. */
  gains: Float64Array;
  /** The mean power that it leaves unexplained. */
  noise: number;
  /** Of the strongest path, in ticks. */
  delay: number;
}

/** Delays are tried this many to a tick, within so many ticks. Pilots on every fourth subcarrier repeat after 64. */
const FINE = 4;
const MOST_DELAY = 24;
const MOST_PATHS = 24;
/** A further path must explain so many times the noise of one place. Noise alone does so once in ten or twenty blocks. */
const LEAST_PATH = 6.5;
/** What phases that are free must gain over those of a steady turn, in the same unit. */
const FREE_PHASE_COST = 5;
const TURNS = Array.from({ length: 48 }, (_, i) => (2 * Math.PI * i) / 48);
const [COSINES, SINES] = [Math.cos, Math.sin].map((part) => Float64Array.from(TURNS, part));

/** What a delay does to each subcarrier. */
export function delayResponse(delay: number): Float64Array {
  const response = new Float64Array(2 * SUBCARRIERS);
  for (let k = 0; k < SUBCARRIERS; k++) {
    const phase = (-2 * Math.PI * (k - CENTRE) * delay) / USEFUL;
    response[2 * k] = Math.cos(phase);
    response[2 * k + 1] = Math.sin(phase);
  }
  return response;
}

export function symbolSums(block: Float64Array): Float64Array {
  const sums = new Float64Array(2 * SYMBOLS);
  for (let symbol = 0; symbol < SYMBOLS; symbol++) sums.set(sum(symbolOf(block, symbol)), 2 * symbol);
  return sums;
}

/**
 * The phases under which the symbols' correlations add up best, and the power of that sum over `floor`.
 * A carrier offset, and the transmitter's phase compensation (TS 38.211 section 5.4), turn each symbol by the same
 * unknown angle from the last. That is assumed unless the symbols clearly show otherwise.
 */
export function alignSymbols(sums: Float64Array, floor: number): { phases: number[]; score: number } {
  let [best, turn, start] = [-1, 0, 0];
  for (let i = 0; i < TURNS.length; i++) {
    let re = 0;
    let im = 0;
    for (let symbol = 0; symbol < SYMBOLS; symbol++) {
      const angle = (i * symbol) % TURNS.length;
      re += sums[2 * symbol] * COSINES[angle] + sums[2 * symbol + 1] * SINES[angle];
      im += sums[2 * symbol + 1] * COSINES[angle] - sums[2 * symbol] * SINES[angle];
    }
    if (re * re + im * im > best) [best, turn, start] = [re * re + im * im, TURNS[i], Math.atan2(im, re)];
  }
  const symbols = [0, 1, 2, 3];
  const free = symbols.reduce((total, symbol) => total + Math.sqrt(powerAt(sums, symbol)), 0) ** 2;
  return free / floor - FREE_PHASE_COST > best / floor
    ? { phases: symbols.map((i) => Math.atan2(sums[2 * i + 1], sums[2 * i])), score: free / floor - FREE_PHASE_COST }
    : { phases: symbols.map((i) => start + i * turn), score: best / floor };
}

const [padded, profile] = [0, 1].map(() => new Float64Array(2 * FINE * USEFUL));

function strongestDelay(left: Float64Array): number {
  for (let i = 0; i < left.length; i++) padded[(i - 2 * CENTRE) & (padded.length - 1)] = left[i];
  inverseFft(padded, profile);
  const power = (at: number): number => powerAt(profile, at & (FINE * USEFUL - 1));
  let best = 0;
  for (let at = -FINE * MOST_DELAY; at <= FINE * MOST_DELAY; at++) if (power(at) > power(best)) best = at;
  return (best + vertex(power(best - 1), power(best), power(best + 1))) / FINE;
}

/**
 * Matching pursuit: takes out the strongest path until what is left looks like noise. So a weak block gets one path, which
 * all of its known places measure, and a strong one as many as it shows.
 * @param left For each subcarrier, the sum of the gains seen there. It is used up.
 * @param counts How many those are.
 * @param power The energy of all of them.
 */
function fitPaths(left: Float64Array, counts: Float64Array, power: number): ChannelFit {
  const total = counts.reduce((a, b) => a + b);
  const gains = new Float64Array(2 * SUBCARRIERS);
  const first = strongestDelay(left);
  for (let path = 0; path < MOST_PATHS; path++) {
    const response = delayResponse(path === 0 ? first : strongestDelay(left));
    const [re, im] = sum(product(left, response, -1));
    const explained = (re * re + im * im) / total;
    if (path > 0 && explained < (LEAST_PATH * power) / total) break;
    power -= explained;
    scale(response, re / total, im / total);
    for (let i = 0; i < gains.length; i++) {
      gains[i] += response[i];
      left[i] -= counts[i >> 1] * response[i];
    }
  }
  return { gains, noise: Math.max(power / total, 1e-9), delay: first };
}

/** Fits the channel to the places where `known` is not 0. The strongest path must be near delay 0. */
export function fitChannel(values: Float64Array, known: Float64Array): ChannelFit {
  const seen = product(values, known, -1);
  const counts = new Float64Array(SUBCARRIERS);
  for (let place = 0; place < SYMBOLS * SUBCARRIERS; place++) counts[place % SUBCARRIERS] += powerAt(known, place);
  let fit: ChannelFit = { gains: delayResponse(0), noise: 1, delay: 0 };
  let phases: number[] = [];
  for (let round = 0; round < 2; round++) {
    const floor = fit.noise * energy(product(known, fit.gains));
    phases = alignSymbols(symbolSums(product(seen, fit.gains, -1)), floor).phases;
    const left = new Float64Array(2 * SUBCARRIERS);
    phases.forEach((phase, symbol) => {
      const turned = symbolOf(seen, symbol).slice();
      scale(turned, Math.cos(phase), -Math.sin(phase));
      for (let i = 0; i < left.length; i++) left[i] += turned[i];
    });
    fit = fitPaths(left, counts, energy(seen));
  }
  const gains = new Float64Array(values.length);
  phases.forEach((phase, symbol) => {
    symbolOf(gains, symbol).set(fit.gains);
    scale(symbolOf(gains, symbol), Math.cos(phase), Math.sin(phase));
  });
  return { ...fit, gains };
}
