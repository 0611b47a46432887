// Importance sampling in f64, with plain probabilities and no logarithms.
import { threefry } from '../../src/link/random.js';
import { classOfLevel, noiseTiltsOf } from '../../src/link/tilts.js';
import { sum } from '../support/numbers.js';

const NOISE_STREAMS = [1, 4];
const PROFILE_STREAM = 2;
const TILT_STREAM = 7;

const uniform = (word) => (word + 0.5) / 2 ** 32;
const product = (factors) => factors.reduce((a, b) => a * b, 1);

/** The chance of each state for a piece of this length under one tilt. */
function stateChances(shares, losses, strength, length) {
  const odds = shares.map((share, state) => share * 2 ** (strength * length * losses[state]));
  return odds.map((part) => part / sum(odds));
}

/** A frame's pieces as [length, state]. `lengthOf(piece, chance)` is the quantile of a piece's length. */
function drawPieces(words, own, symbols, shares, { mixture, losses }, lengthOf) {
  const pieces = [];
  for (let left = symbols; left > 0; left -= pieces.at(-1)[0]) {
    const [first, second] = words(pieces.length, PROFILE_STREAM).map(uniform);
    const length = Math.min(left, lengthOf(pieces.length, first));
    const chances = stateChances(shares, losses, mixture[own].states, length);
    let below = 0;
    pieces.push([length, chances.findIndex((chance) => (below += chance) >= second)]);
  }
  return {
    states: pieces.flatMap(([length, state]) => Array(length).fill(state)),
    chances: mixture.map(({ states }) =>
      product(pieces.map(([length, state]) => stateChances(shares, losses, states, length)[state])),
    ),
  };
}

/** Standard Gaussian noise as each tilt makes it, counted away from 0. */
function drawGaussian(words, place, tilts, own) {
  const [radius, angle] = words.slice(place & 2);
  const plain =
    Math.sqrt(-2 * Math.log(uniform(radius))) * (place & 1 ? Math.sin : Math.cos)((angle / 2 ** 31) * Math.PI);
  const laws = tilts.map(({ pull, bend }) => ({ mean: -pull / (1 - bend), variance: 1 / (1 - bend) }));
  const value = laws[own].mean + Math.sqrt(laws[own].variance) * plain;
  const density = ({ mean, variance }) => Math.exp(-((value - mean) ** 2) / (2 * variance)) / Math.sqrt(variance);
  return { value, chances: laws.map(density) };
}

/** A flip or an erasure. */
function drawHit(word, level, tilts, own) {
  const rates = tilts.map(({ pull }) => (level * Math.exp(pull)) / (level * Math.exp(pull) + 1 - level));
  const value = uniform(word) <= rates[own];
  return { value, chances: rates.map((rate) => (value ? rate : 1 - rate)) };
}

/**
 * A frame's noise levels, its samples on the axes that carry bits, and its weight. `symbols` are the points sent, and
 * `sizes` the gains' sizes. `profile` has `levels`, and if they come in pieces `shares` and `lengthOf`.
 */
export function tiltedFrame(seed, frame, channel, profile, symbols, sizes) {
  const words = (index, stream) => threefry([index, stream, frame, 0], [seed, 0, 0, 0]);
  const { mixture, losses } = channel.tilts;
  const own = words(0, TILT_STREAM)[0] % mixture.length;
  const pieces = losses && drawPieces(words, own, symbols.length, profile.shares, channel.tilts, profile.lengthOf);
  const levels = symbols.map((_, t) => profile.levels[pieces?.states[t] ?? 0]);
  const tables = mixture.map((tilt) => noiseTiltsOf(channel, tilt));
  const draws = pieces ? [pieces] : [];
  const samples = symbols.map((symbol, t) =>
    symbol.map((sent, axis) => {
      const tilts = tables.map((table) => table[classOfLevel(levels[t] / sizes[t] ** 2)]);
      const four = words(t >> 2, NOISE_STREAMS[axis]);
      const isGaussian = channel.channel === 'awgn';
      draws.push(isGaussian ? drawGaussian(four, t & 3, tilts, own) : drawHit(four[t & 3], levels[t], tilts, own));
      const { value } = draws.at(-1);
      if (isGaussian) return sizes[t] * sent + Math.sign(sent) * Math.sqrt(levels[t]) * value;
      return value ? { bsc: -sent, bec: 0 }[channel.channel] : sent;
    }),
  );
  // The first tilt is none.
  const chances = mixture.map((_, tilt) => product(draws.map((draw) => draw.chances[tilt])));
  return { levels, samples, weight: chances[0] / (sum(chances) / mixture.length) };
}

/** The quantile of a Poisson length that is not 0. */
export function poissonLength(lambda, chance) {
  let [length, probability, below] = [0, Math.exp(-lambda) / (1 - Math.exp(-lambda)), 0];
  while (below < chance) below += probability *= lambda / ++length;
  return length;
}
