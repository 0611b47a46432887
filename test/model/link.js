// The link in f64, as literally as possible: whole complex constellations, and no use of their two axes.
import { threefry } from '../../src/link/random.js';
import { range, sum } from '../support/numbers.js';

const s = (bit) => 1 - 2 * bit;

/** 3GPP TS 38.211, sections 5.1.3 to 5.1.6, BPSK on the real axis, and 8-PSK with a Gray code. */
export const MAPPERS = {
  bpsk: (b) => [s(b[0]), 0],
  qpsk: (b) => [s(b[0]) / Math.SQRT2, s(b[1]) / Math.SQRT2],
  qam16: (b) => [s(b[0]) * (2 - s(b[2])), s(b[1]) * (2 - s(b[3]))].map((x) => x / Math.sqrt(10)),
  qam64: (b) =>
    [s(b[0]) * (4 - s(b[2]) * (2 - s(b[4]))), s(b[1]) * (4 - s(b[3]) * (2 - s(b[5])))].map((x) => x / Math.sqrt(42)),
  qam256: (b) =>
    [
      s(b[0]) * (8 - s(b[2]) * (4 - s(b[4]) * (2 - s(b[6])))),
      s(b[1]) * (8 - s(b[3]) * (4 - s(b[5]) * (2 - s(b[7])))),
    ].map((x) => x / Math.sqrt(170)),
  psk8: (b) => {
    const degrees = 22.5 + 45 * ['000', '001', '011', '010', '110', '111', '101', '100'].indexOf(b.join(''));
    return [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  },
};
export const BITS = { bpsk: 1, qpsk: 2, qam16: 4, qam64: 6, qam256: 8, psk8: 3 };

export const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];

/** The symbols of a frame's bits. Zeros fill the last. */
export function modulate(modulation, bits) {
  const m = BITS[modulation];
  return range(Math.ceil(bits.length / m)).map((t) => MAPPERS[modulation](range(m).map((j) => bits[m * t + j] ?? 0)));
}

/** The LLRs of one symbol's bits. */
export function demap(modulation, y, gain, variance, isMaxLog) {
  const m = BITS[modulation];
  const metrics = range(2 ** m).map((label) => {
    const [re, im] = times(gain, MAPPERS[modulation](range(m).map((j) => (label >> j) & 1)));
    return -((y[0] - re) ** 2 + (y[1] - im) ** 2) / (2 * variance);
  });
  const logSum = (terms) => {
    const top = Math.max(...terms);
    return top + (isMaxLog ? 0 : Math.log(sum(terms.map((term) => Math.exp(term - top)))));
  };
  const given = (j, bit) => logSum(metrics.filter((_, label) => ((label >> j) & 1) === bit));
  return range(m).map((j) => given(j, 0) - given(j, 1));
}

const PROFILE_STREAM = 2;
const words = (seed, frame, index) => threefry([index, PROFILE_STREAM, frame, 0], [seed, 0, 0, 0]);

/** Which reading of a trace each symbol of a frame meets. */
export function traceReadings(seed, frame, symbols, length, hold) {
  const [start, phase] = words(seed, frame, 0);
  return range(symbols).map((t) => (start + Math.floor(((phase % hold) + t) / hold)) % length);
}

/** Whether each symbol of a frame is in an impulse. */
export function impulseHits(seed, frame, symbols, rate, burst) {
  const [phase] = words(seed, frame, 0);
  const blocks = range(symbols).map((t) => Math.floor(((phase % burst) + t) / burst));
  return blocks.map((block) => words(seed, frame, 1 + (block >> 2))[block & 3] < Math.round(rate * 2 ** 32));
}

/** Which bit channels SC cannot tell, given the earlier ones, when these code bits are erased. */
export function erasedBitChannels(erased) {
  if (erased.length === 1) return erased;
  const half = erased.length / 2;
  return [
    ...erasedBitChannels(range(half).map((i) => erased[i] || erased[half + i])),
    ...erasedBitChannels(range(half).map((i) => erased[i] && erased[half + i])),
  ];
}
