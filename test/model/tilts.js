// Importance sampling in f64, with plain probabilities and no logarithms.
import { threefry } from '../../src/channel/random.ts';
import { sum } from '../support/numbers.js';

const PROFILE_STREAM = 2;
const TILT_STREAM = 7;

/** The chance of each state for a piece of this length under one tilt. */
export function stateChances(shares, losses, strength, length) {
  const odds = shares.map((share, state) => share * 2 ** (strength * length * losses[state]));
  return odds.map((part) => part / sum(odds));
}

/** A frame's pieces as [length, state], and its weight. `lengthOf(piece, chance)` is the quantile of a piece's length. */
export function tiltedFrame(seed, frame, symbols, shares, { strengths, losses }, lengthOf) {
  const words = (index, stream) => threefry([index, stream, frame, 0], [seed, 0, 0, 0]);
  const own = strengths[words(0, TILT_STREAM)[0] % strengths.length];
  const pieces = [];
  for (let left = symbols; left > 0; left -= pieces.at(-1)[0]) {
    const [first, second] = words(pieces.length, PROFILE_STREAM).map((word) => (word + 0.5) / 2 ** 32);
    const length = Math.min(left, lengthOf(pieces.length, first));
    let below = 0;
    pieces.push([length, stateChances(shares, losses, own, length).findIndex((chance) => (below += chance) >= second)]);
  }
  const chanceUnder = (strength) =>
    pieces.reduce((product, [length, state]) => product * stateChances(shares, losses, strength, length)[state], 1);
  return { pieces, weight: chanceUnder(0) / (sum(strengths.map(chanceUnder)) / strengths.length) };
}

/** The quantile of a Poisson length that is not 0. */
export function poissonLength(lambda, chance) {
  let [length, probability, below] = [0, Math.exp(-lambda) / (1 - Math.exp(-lambda)), 0];
  while (below < chance) below += probability *= lambda / ++length;
  return length;
}
