import { expect, test } from 'vitest';
import { drawFrames, encode, encodeOn, estimateVariance, makeCode, transmit } from '../../src/index.js';
import { capacities } from '../../src/link/capacity.js';
import {
  crossoverFromVariance,
  PAPER_SHAPE,
  stationaryChannel,
  varianceFromEbn0,
  varianceFromEsn0,
} from '../../src/link/channel.js';
import { threefry } from '../../src/link/random.js';
import { noisePoint } from '../../src/link/noise.js';
import { onBackends } from '../support/backends.js';
import { expectNear, frameOf, randomBits, randomSet, range, sum } from '../support/numbers.js';

// Known answers of Threefry-4x32-20, from the Random123 library.
const ZERO_ANSWER = [0x9c6ca96a, 0xe17eae66, 0xfc10ecd4, 0x5256a7d8];

test('the generator matches the published vectors', () => {
  const ones = new Array(4).fill(0xffffffff);
  expect(threefry([0, 0, 0, 0], [0, 0, 0, 0])).toEqual(ZERO_ANSWER);
  expect(threefry(ones, ones)).toEqual([0x2a881696, 0x57012287, 0xf6c7446e, 0xa16a6732]);
  const [counter, key] = [
    [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344],
    [0xa4093822, 0x299f31d0, 0x082efa98, 0xec4e6c89],
  ];
  expect(threefry(counter, key)).toEqual([0x59cd1dbb, 0xb8879579, 0x86b5d00c, 0xac8b6d84]);
});

test('at rate ½, Eb/N0 = 0 dB is σ² = 1', () => {
  expect([varianceFromEbn0(0, 0.5), varianceFromEsn0(0)]).toEqual([1, 0.5]);
  expect(crossoverFromVariance(1)).toBeCloseTo(0.158655, 6);
  expect(noisePoint({ channel: 'bsc', profile: 'stationary' }, 'crossover', 0.158655254).variance).toBeCloseTo(1, 6);
});

test('capacities match independent figures', () => {
  const at = (noise) => Object.values(capacities({ ...PAPER_SHAPE, noise }));
  expectNear([...at(0.5), ...at(0.7), ...at(0)], [0.7358, 0.7215, 0.6631, 0.6062, 1, 1], 6e-5);
  expect(capacities(stationaryChannel('bsc', 0.11)).capacityMeanState).toBeCloseTo(0.50008, 4);
});

onBackends((backend) => {
  const wordsOf = (bits) =>
    range(bits.length / 32).map((word) => sum(frameOf(bits, word, 32).map((bit, i) => bit * 2 ** i)));
  async function noiseOf(options, frames = 1000) {
    const sent = await drawFrames(await makeCode(), frames, { ...options, backend: backend() });
    return { ...sent, noise: Float64Array.from(sent.samples, (y, i) => y - 1 + 2 * sent.codewords[i]) };
  }

  test("the kernels' generator matches the published vector, and counts frames past 2³²", async () => {
    const code = await makeCode({ n: 128, k: 128 });
    const draw = async (seed, firstFrame) =>
      (await drawFrames(code, 2, { variance: 1, seed, firstFrame, backend: backend() })).messages;
    expect(wordsOf(await draw(0, 0)).slice(0, 4)).toEqual(ZERO_ANSWER);
    const key = [7, 5, 0, 0];
    expect(wordsOf(await draw(5 * 2 ** 32 + 7, 2 ** 32 - 1))).toEqual([
      ...threefry([0, 0, 2 ** 32 - 1, 0], key),
      ...threefry([0, 0, 0, 1], key),
    ]);
  });

  test('the encoder matches the plain one', async () => {
    for (const [n, crc, systematic] of [
      [2, 'none', true],
      [16, 'crc6', true],
      [64, 'crc32', false],
      [256, 'crc11', true],
    ]) {
      const code = await makeCode({
        n,
        crc,
        systematic,
        construction: randomSet(n, Math.ceil(0.7 * n), n),
        bitReversed: true,
        permutation: 3,
      });
      const messages = randomBits(5 * code.k, n);
      expect(await encodeOn(code, messages, { backend: backend() })).toEqual(encode(code, messages));
    }
  });

  test('noise is Gaussian and white, out to its tails', async () => {
    const { noise, samples } = await noiseOf({ profile: 'stationary', variance: 4 }, 2000);
    const count = noise.length;
    const mean = (term) => noise.reduce((total, _, i) => total + term(noise[i] / 2, i), 0) / count;
    expect(Math.abs(mean((z) => z))).toBeLessThan(4 / Math.sqrt(count));
    expect(Math.abs(mean((z) => z * z) - 1)).toBeLessThan(4 * Math.sqrt(2 / count));
    for (const lag of [1, 2, 1024])
      expect(Math.abs(mean((z, i) => (z * noise[(i + lag) % count]) / 2))).toBeLessThan(4 / Math.sqrt(count));
    for (const [edge, tail] of [
      [1, 0.317311],
      [2, 0.0455],
      [3, 2.6998e-3],
      [4, 6.334e-5],
    ]) {
      expect(Math.abs(mean((z) => Math.abs(z) > edge) - tail)).toBeLessThan(4 * Math.sqrt(tail / count));
    }
    expect(estimateVariance(samples) / 4).toBeCloseTo(1, 1);
  });

  test('pieces have Poisson lengths and even states, and σ² = 0 leaves ±1 exactly', async () => {
    // With 200 states a piece almost never has its neighbour's level, so its edges show.
    const { variance: many } = await noiseOf({ variance: 1, lambda: 20, states: range(200, 1) }, 2000);
    const lengths = range(2000)
      .map((frame) => frameOf(many, frame, 1024).findIndex((level) => level !== many[1024 * frame]))
      .filter((length) => length < 38);
    const mean = sum(lengths) / lengths.length;
    expect(Math.abs(mean - 20)).toBeLessThan(0.4);
    expect(Math.abs(sum(lengths.map((length) => (length - mean) ** 2)) / lengths.length - 20)).toBeLessThan(2.6);

    const { noise, variance, samples } = await noiseOf({ variance: 0.5 });
    for (const level of [0, 0.5, 1]) {
      const inState = noise.filter((_, i) => variance[i] === level);
      expect(Math.abs(inState.length / noise.length - 1 / 3)).toBeLessThan(0.015);
      expect(Math.abs(sum(inState.map((z) => z * z)) / inState.length - level)).toBeLessThanOrEqual(0.01 * level);
    }
    expect(estimateVariance(samples)).toBeCloseTo(0.5, 1);
  });

  test('a sinusoid has its period, depth and mean, at a new phase each frame', async () => {
    const { variance } = await noiseOf({ variance: 2, profile: 'sinusoidal', period: 128, depth: 0.5 }, 2);
    const levels = frameOf(variance, 0, 1024);
    expectNear([Math.min(...levels), Math.max(...levels), sum(levels) / 1024], [1, 3, 2], 1e-3);
    expectNear(
      levels.slice(64),
      levels.slice(0, -64).map((level) => 4 - level),
      1e-4,
    );
    expect(frameOf(variance, 1, 1024)).not.toEqual(levels);
  });

  test('the BSC flips bits at the rate of each state', async () => {
    const { noise, variance } = await noiseOf({ crossover: 0.125, profile: 'piecewise' });
    const rates = [0, 0.125, 0.25]
      .map((level) => noise.filter((_, i) => variance[i] === level))
      .map((flips) => sum(flips.map(Math.abs)) / 2 / flips.length);
    expectNear(rates, [0, 0.125, 0.25], 0.003);
  });

  test("transmit adds the noise of simulate's frame with the same index", async () => {
    const code = await makeCode({ n: 64, permutation: 2 });
    const options = { variance: 0.5, lambda: 8, seed: 9, backend: backend() };
    const drawn = await drawFrames(code, 9, options);
    expect(
      (await transmit(code, drawn.codewords.subarray(4 * 64), { ...options, firstFrame: 4, batch: 2 })).samples,
    ).toEqual(drawn.samples.slice(4 * 64));
  });
});
