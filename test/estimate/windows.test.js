import { expect, test } from 'vitest';
import { FrameView } from '../../src/engine/plan/frame-view.js';
import { Outcome } from '../../src/engine/plan/regions.js';
import { Mix, readWindow, solveWindow, windowErrors } from '../../src/estimators/windows/solve-window.js';
import { drawFrames, makeCode } from '../../src/index.js';
import {
  applyTaps,
  bestHalfWindow,
  bestTaps,
  boxTaps,
  circularAutocorrelation,
  squaredError,
} from '../model/windows.js';
import { CPU, decodeOn, GPU_ONLY, GPU_SOFTWARE, onBackends, sharedGpu } from '../support/backends.js';
import { expectNear, frameOf, range, sum, uniforms } from '../support/numbers.js';

function noisySquares(n, seed, level) {
  const next = uniforms(seed);
  return range(n).map((t) => Math.fround(-2 * level(t) * Math.log(1 - next()) * Math.cos(2 * Math.PI * next()) ** 2));
}

function estimate(z, alpha, correlation = circularAutocorrelation(z)) {
  const n = z.length;
  const places = { zSquared: 0, correlation: n, noise: 2 * n, outcome: 3 * n, halfWindow: 3 * n + 8, mix: 3 * n + 9 };
  const frame = new FrameView(new Uint32Array(places.mix + Mix.WORDS), 1, places);
  frame.floats.set([...z, ...correlation.slice(0, n)]);
  solveWindow(frame, { symbols: n, isWeighted: 1, alpha });
  const { halfWindow, taps } = readWindow(frame, n, alpha);
  const solved = frame.words[frame.at('outcome', Outcome.qpFailures)] === 0;
  return { solved, halfWindow, taps: [...taps], noise: frame.copy('noise', n) };
}

const PROFILES = {
  pieces: (t) => (t >> 4) % 3,
  waves: (t) => 1 + Math.sin(t / 20),
  steady: () => 1,
  huge: (t) => 1e7 * ((t >> 4) % 3),
};

test.each(Object.keys(PROFILES))(
  'the sparse QP reaches the objective of quadprog on the full problem: %s',
  (profile) => {
    for (const seed of range(8)) {
      const z = noisySquares(128, seed, PROFILES[profile]);
      const alpha = [1, 1.5][seed % 2];
      const { solved, halfWindow, taps, noise } = estimate(z, alpha);
      expect([solved, halfWindow, taps.length]).toEqual([true, bestHalfWindow(z), Math.floor(alpha * halfWindow)]);
      expect(sum(taps)).toBeCloseTo(0.5, 6);
      expect(taps.every((tap, i) => tap >= (taps[i + 1] ?? 0))).toBe(true);
      expect(squaredError(z, taps) / squaredError(z, bestTaps(z, taps.length))).toBeCloseTo(1, 6);
      expectNear(
        noise.map((level) => level / sum(z)),
        applyTaps(z, taps).map((level) => level / sum(z)),
        1e-7,
      );
    }
  },
);

test('a window as wide as the frame allows still mirrors correctly', () => {
  const z = noisySquares(8, 3, () => 1);
  const { taps, noise } = estimate(z, 100);
  expect(taps).toHaveLength(7);
  expectNear(noise, applyTaps(z, taps), 1e-6);
});

test('a noiseless frame is no failure, and a failed solve falls back to the box', () => {
  expect(estimate(new Array(16).fill(0), 1)).toMatchObject({ solved: true, noise: new Float32Array(16) });
  const z = noisySquares(16, 1, () => 1);
  const failed = estimate(z, 2, new Array(16).fill(NaN));
  expect([failed.solved, failed.taps]).toEqual([false, [0.5, 0]]);
  expectNear(failed.noise, applyTaps(z, boxTaps(1)), 1e-6);
});

test("the displayed E(m) is the paper's", () => {
  const z = noisySquares(32, 1, PROFILES.pieces);
  expectNear(
    windowErrors(Float32Array.from(z)),
    range(16, 1).map((m) => squaredError(z, boxTaps(m)) / 32),
    1e-9,
  );
});

// Between them the lengths take every arrangement of the transform's passes, and every E modulo 4.
const LENGTHS = [19, 64, 101, 254, 512, 2047];

async function trackOf(backend, e) {
  const code = await makeCode({ n: Math.max(32, 2 ** Math.ceil(Math.log2(e))), e, k: e >> 1 });
  const { samples } = await drawFrames(code, 2, { variance: 0.8, lambda: e / 6, states: [1, 4], backend: 'cpu' });
  return decodeOn(backend, code, { decoder: 'w2scan', iterations: 1 }, samples, {
    variance: 0.8,
    gain: 1,
    track: true,
  });
}

onBackends(
  (backend) => {
    test.each(LENGTHS)("the kernels' r(d) gives the estimate that the literal sums do, for %i symbols", async (e) => {
      const { zSquared, halfWindow, variance } = await trackOf(backend(), e);
      for (const frame of range(2)) {
        const expected = estimate(frameOf(zSquared, frame, e), 1);
        expect(halfWindow[frame]).toBe(expected.halfWindow);
        expectNear(frameOf(variance, frame, e), [...expected.noise], 5e-3);
      }
    });
  },
  [CPU, GPU_ONLY],
);

onBackends(
  (backend) => {
    test('teams estimate as lone invocations do, in workgroup memory and past it', async () => {
      const teams = await sharedGpu({ estimateOn: 'gpu', layout: 'teams' });
      try {
        for (const e of [254, 2047]) expect(await trackOf(teams, e)).toEqual(await trackOf(backend(), e));
      } finally {
        await teams.close();
      }
    });
  },
  [GPU_SOFTWARE],
);
