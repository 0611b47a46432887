// The estimators on complex symbols, and on codes that leave bits out or repeat them.
import { expect, test } from 'vitest';
import { LEARNING_PASSES } from '../../src/estimators/hmm/hmm.js';
import { drawFrames, makeCode, simulate } from '../../src/index.js';
import { Tracker } from '../model/hmm.js';
import { frameOfSymbols, symbolSquares } from '../model/symbols.js';
import { applyTaps, bestHalfWindow, bestTaps, boxTaps } from '../model/windows.js';
import { CPU, decodeOn, GPU, GPU_ONLY, onBackends } from '../support/backends.js';
import { cut, expectNear, range, sum } from '../support/numbers.js';
import { asPriors, softEstimate, thorough } from './tracker-support.js';

const FRAMES = 2;
const BURSTS = { profile: 'piecewise', lambda: 8, states: [1, 1, 12] };
const FADING = { fading: 'rayleigh', coherence: 3 };

// A name, the code, and the channel. The noise keeps SCAN's messages short of their limits.
const PUNCTURED = [
  'QPSK, punctured, an odd E',
  { e: 101, k: 60, rateMatching: 'puncture' },
  { modulation: 'qpsk', variance: 1.2 },
];
const SHORTENED = [
  '16-QAM, faded, shortened',
  { e: 150, k: 100, rateMatching: 'shorten' },
  { modulation: 'qam16', variance: 0.15, ...FADING },
];
const REPEATED = ['BPSK, repeated and scrambled', { n: 32, e: 75, k: 20, scramble: 5 }, { variance: 3 }];
const LINKS = [
  PUNCTURED,
  SHORTENED,
  REPEATED,
  ['BPSK, faded', { n: 64, k: 40 }, { variance: 1.2, ...FADING }],
  ['64-QAM with a last symbol half empty', { n: 128, k: 80 }, { modulation: 'qam64', variance: 0.07 }],
  ['256-QAM, faded', { n: 128, k: 100 }, { modulation: 'qam256', variance: 0.008, ...FADING }],
];

/** Draws frames, and gives each with what `decoder` makes of it in one iteration and in two. */
async function decodeTwice(backend, decoder, codeOptions, channel) {
  const code = await makeCode(codeOptions);
  const drawn = await drawFrames(code, FRAMES, { ...BURSTS, ...channel, backend });
  // The library brings gains to a mean power of 1, and with them the noise.
  const scale = drawn.gains ? Math.sqrt((2 * sum(drawn.gains.map((part) => part ** 2))) / drawn.gains.length) : 1;
  const [samples, gains] = [drawn.samples, drawn.gains].map((values) => values?.map((value) => value / scale));
  const { modulation, variance } = channel;
  const options = { modulation, variance, channelGains: gains, gain: 1, soft: true, track: true };
  const runs = [];
  for (const iterations of [1, 2])
    runs.push(await decodeOn(backend, code, { decoder, iterations, earlyStop: false }, samples, options));
  return range(FRAMES).map((frame) => {
    const part = (values) =>
      values && [...values.slice((frame * values.length) / FRAMES, ((frame + 1) * values.length) / FRAMES)];
    const results = runs.map((run) => ({
      ...Object.fromEntries(
        ['posteriorLlr', 'extrinsicLlr', 'variance', 'zSquared'].map((key) => [key, part(run[key])]),
      ),
      halfWindow: run.halfWindow?.[frame],
    }));
    return { code, results, symbols: frameOfSymbols(part(samples), { modulation, gains: part(gains) }) };
  });
}

/** The channel's share of each posterior, wherever the decoder's share leaves room to see it. */
function expectChannelLlrs({ posteriorLlr, extrinsicLlr }, expected, what) {
  const slots = range(posteriorLlr.length).filter((slot) => Math.abs(extrinsicLlr[slot]) < 25);
  expect(slots.length).toBeGreaterThan(posteriorLlr.length / 2);
  const ours = slots.map((slot) => posteriorLlr[slot] - extrinsicLlr[slot]);
  expectNear(
    cut(ours, 15),
    cut(
      slots.map((slot) => expected[slot]),
      15,
    ),
    5e-3,
    what,
  );
}

const ratios = (ours, expected) => [ours.map((value, t) => value / expected[t]), expected.map(() => 1)];

onBackends((backend) => {
  test.each(LINKS)('the tracker follows the literal model: %s', async (_, codeOptions, channel) => {
    for (const { code, results, symbols } of await decodeTwice(backend(), 'hmm-scan', codeOptions, channel)) {
      const fresh = () => new Tracker(symbols, code.informationSet.length, channel.variance);
      const tracker = fresh();
      results.forEach((result, round) =>
        expectChannelLlrs(result, softEstimate(tracker, round, results[0].extrinsicLlr).llrs, `iteration ${round + 1}`),
      );
      const { levels } = thorough(fresh(), asPriors(results[1].extrinsicLlr), LEARNING_PASSES.track);
      expectNear(...ratios(results[1].variance, levels), 5e-3, 'track');
    }
  });

  test('bursts on a faded PBCH cost scl most frames, and hmm-scl few', async () => {
    const channel = { modulation: 'qpsk', fading: 'rayleigh', impulseRate: 0.25, impulsePower: 100, burst: 24 };
    const options = { backend: backend(), nr: 'pbch', ...channel, variance: 20, frames: 100 };
    const [plain, tracked] = (await simulate({ ...options, decoder: ['scl', 'hmm-scl'] })).points;
    expect(plain.frameErrors).toBeGreaterThan(50);
    expect(tracked.frameErrors).toBeLessThan(5);
  });
});

onBackends(
  (backend) => {
    const cases = [
      ['swscan', ...PUNCTURED],
      ['w2scan', ...SHORTENED],
      ['w2scan', ...REPEATED],
    ];
    test.each(cases)("%s's window follows the paper's sums: %s", async (decoder, _, codeOptions, channel) => {
      for (const { results, symbols } of await decodeTwice(backend(), decoder, codeOptions, channel)) {
        let levels = symbols.symbols.map(() => channel.variance);
        for (const ours of results) {
          const squares = symbolSquares(symbols, levels, asPriors(ours.extrinsicLlr));
          const halfWindow = bestHalfWindow(squares);
          levels = applyTaps(squares, decoder === 'swscan' ? boxTaps(halfWindow) : bestTaps(squares, halfWindow));
          expectNear(ours.zSquared, squares, 2e-3, 'ẑ²');
          expect(ours.halfWindow).toBe(halfWindow);
          expectNear(...ratios(ours.variance, levels), 5e-3, 'track');
        }
      }
    });

    test('a frame of one symbol has no window, and says so', async () => {
      const options = { backend: backend(), n: 8, k: 4, modulation: 'qam256', variance: 1e-4, frames: 4 };
      await expect(simulate({ ...options, decoder: 'swscan' })).rejects.toThrow(/a window needs a neighbour/);
    });
  },
  [CPU, GPU, GPU_ONLY],
);
