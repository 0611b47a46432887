import erfc from '@stdlib/math-base-special-erfc';
import { expect, test } from 'vitest';
import { capacities, designVarianceAt, informationDensity } from '../../src/link/capacity.js';
import { PAPER_SHAPE, varianceFromEbn0, varianceFromEsn0 } from '../../src/link/channel.js';
import { limitFer } from '../../src/link/limit.js';
import { noiseTrace, packTrace } from '../../src/link/trace.js';
import { expectNear, range, sum, uniforms } from '../support/numbers.js';

const channel = (noise, shape) => ({ ...PAPER_SHAPE, noise, ...shape });
const stationary = (noise, shape) => channel(noise, { profile: 'stationary', ...shape });
const capacity = (...given) => capacities(stationary(...given)).capacityKnownState;
const expectRatio = (actual, expected, tolerance) =>
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThan(tolerance);

/** The definition: the mean of Q over frames, each a list of noise levels. */
function literalLimit(link, frames, k, dimensions = 1) {
  const densities = new Map(frames.flat().map((level) => [level]));
  for (const level of densities.keys()) densities.set(level, informationDensity(link, level));
  const rates = frames.map((levels) => {
    const [mean, variance] = ['mean', 'variance'].map((field) =>
      sum(levels.map((level) => densities.get(level)[field])),
    );
    return erfc((mean - k + Math.log2(dimensions * levels.length) / 2) / Math.sqrt(2 * variance)) / 2;
  });
  return sum(rates) / rates.length;
}

test("the limit on the paper's channel is that of an independent model", () => {
  expectRatio(limitFer(channel(0.5), 512, 1024), 5.1e-6, 0.1);
  expectRatio(limitFer(channel(0.6), 512, 1024), 4.3e-4, 0.1);
});

test.each([
  [128, [1.89, 2.48, 2.92, 3.28]],
  [1024, [0.89, 1.13, 1.32, 1.48]],
])('the stationary limit at N = %i crosses each decade where an independent model does', (n, ebn0s) => {
  ebn0s.forEach((ebn0, i) => {
    const [above, below] = [-0.0051, 0.0051].map((step) =>
      limitFer(stationary(varianceFromEbn0(ebn0 + step, 0.5)), n / 2, n),
    );
    expect([above >= 10 ** (-2 - i), below <= 10 ** (-2 - i)], `${ebn0} dB: ${above} to ${below}`).toEqual([
      true,
      true,
    ]);
  });
});

test('pieces of one state give the stationary limit, from near 1 far into the tail', () => {
  for (const noise of [0.3, 0.6, 0.9, 1, 1.2, 3]) {
    for (const lambda of [0.5, 64, 1e5])
      expectRatio(
        limitFer(channel(noise, { states: [1], lambda }), 512, 1024),
        limitFer(stationary(noise), 512, 1024),
        0.03,
      );
  }
});

test('one piece a frame gives the mean of its states, a noiseless one among them', () => {
  const frames = [0, 0.5, 1].map((level) => Array(256).fill(level));
  expectRatio(limitFer(channel(0.5, { lambda: 1e6 }), 128, 256), literalLimit(stationary(0), frames, 128), 0.01);
});

test('impulses give the mean over every pattern of hits', () => {
  const frames = range(4).flatMap((phase) =>
    range(32).map((hits) => range(16).map((t) => ((hits >> ((t + phase) >> 2)) & 1 ? 1 : 0.1))),
  );
  const impulsive = channel(0.55, { profile: 'impulsive', impulseRate: 0.5, impulsePower: 10, burst: 4 });
  expectRatio(limitFer(impulsive, 6, 16), literalLimit(stationary(0), frames, 6), 0.015);
});

test('a trace and a sinusoid give the mean over their starts', () => {
  const next = uniforms(1);
  const trace = noiseTrace(packTrace(range(50).map(() => 30 * next())), 'db');
  const frames = range(150).map((start) => range(200).map((t) => 2 * trace.levels[Math.floor((start + t) / 3) % 50]));
  const traced = channel(2, { profile: 'trace', trace, hold: 3 });
  expectRatio(limitFer(traced, 120, 200), literalLimit(traced, frames, 120), 0.02);
  const mean = sum([...trace.levels].map((level) => capacity(2 * level))) / 50;
  expect(capacities(traced).capacityKnownState).toBeCloseTo(mean, 5);

  const waves = range(100).map((start) =>
    range(64).map((t) => 0.4 * (1 + 0.9 * Math.sin((2 * Math.PI * (start + t)) / 100))),
  );
  expectRatio(
    limitFer(channel(0.4, { profile: 'sinusoidal', period: 100 }), 32, 64),
    literalLimit(traced, waves, 32),
    0.03,
  );
});

test('one gain a frame gives about the outage probability, and with drifting noise no limit', () => {
  const link = { modulation: 'qpsk', fading: 'rayleigh', coherence: 4096 };
  // QPSK carries one bit a symbol from Es/N0 = 0.187 dB.
  expectRatio(limitFer(stationary(varianceFromEsn0(20), link), 4096, 8192), -Math.expm1(-(10 ** (0.0187 - 2))), 0.03);
  expect([limitFer(channel(0.1, link), 512, 1024), limitFer(channel(0), 512, 1024)]).toEqual([null, null]);
});

test('capacities follow the modulation, the fading and the erasures', () => {
  expect(capacity(0.25, { modulation: 'qpsk' })).toBeCloseTo(2 * capacity(0.5), 6);
  expectNear(
    ['qam16', 'qam64', 'qam256'].map((modulation) => capacity(0, { modulation })),
    [4, 6, 8],
    1e-9,
  );
  // Far below its size, any constellation has Shannon's capacity.
  expectRatio(capacity(varianceFromEsn0(-10), { modulation: 'qam256' }), Math.log2(1.1), 1e-3);
  expect(capacity(varianceFromEsn0(8), { modulation: 'psk8' })).toBeCloseTo(2.385, 2);
  expect(capacity(varianceFromEsn0(10), { modulation: 'qam16' })).toBeCloseTo(3.164, 2);
  const faded = sum(range(2000).map((i) => capacity(0.5 / -Math.log((i + 0.5) / 2000)))) / 2000;
  expect(capacity(0.5, { fading: 'rayleigh', coherence: 1 })).toBeCloseTo(faded, 4);
  expect(capacities(channel(0.3, { channel: 'bec' }))).toEqual({
    capacityKnownState: expect.closeTo(0.7, 12),
    capacityMeanState: 0.7,
  });
});

test('a code is designed for the BPSK channel with the capacity that its bits meet', () => {
  const designed = (noise, shape) => designVarianceAt({ variance: noise, channel: channel(noise, shape) });
  expect([designed(0.6), designed(0.3, { modulation: 'qpsk' })]).toEqual([0.6, 0.6]);
  expect(capacity(designed(0.05, { modulation: 'qam16' }))).toBeCloseTo(3.164 / 4, 2);
  const impulsive = { profile: 'impulsive', impulseRate: 0.05, impulsePower: 100, burst: 1 };
  expect(capacity(designed(2.975, impulsive))).toBeCloseTo(0.95 * capacity(0.5) + 0.05 * capacity(50), 3);
});
