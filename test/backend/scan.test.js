import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { drawFrames, makeCode } from '../../src/index.js';
import { Scan } from '../model/scan.js';
import { applyTaps, bestHalfWindow, bestTaps, boxTaps, squaredError, zSquared } from '../model/windows.js';
import { CPU, decodeOn, GPU, GPU_ONLY, onBackends, sharedGpu } from '../support/backends.js';
import { fixture } from '../support/cli.js';
import { cut, expectNear, frameOf, randomSet, range } from '../support/numbers.js';

const TRACE = JSON.parse(readFileSync(fixture('w2scan-trace.json'), 'utf8'));
const FRAMES = 5;

function inCodeOrder(code, values) {
  const ordered = [];
  code.permutation.forEach((bit, slot) => (ordered[bit] = values[slot]));
  return ordered;
}

const inTimeOrder = (code, values) => code.permutation.map((bit) => values[bit]);
const llrOf = (channel, y, level) =>
  channel === 'bsc' ? y * Math.log(Math.max(1, 1 / Math.max(level, 1e-6) - 1)) : (2 * y) / Math.max(level, 1e-6);

function windowSuite(backend) {
  test.each(TRACE.map((frame, index) => ({ ...frame, index })))(
    'w2scan follows trace $index (N = $n) step by step',
    async (frame) => {
      const { n, frozen, permutation, received, initialVariance: variance } = frame;
      const code = await makeCode({ n, construction: range(n).filter((bit) => !frozen.includes(bit)), permutation });
      const decode = (decoder, iterations) =>
        decodeOn(backend(), code, { decoder, iterations }, received, { variance, soft: true, track: true });
      for (const [index, step] of frame.iterations.entries()) {
        const ours = await decode('w2scan', index + 1);
        expectNear(cut(inCodeOrder(code, ours.extrinsicLlr)), step.extrinsicLlr, 2e-3, `extrinsic ${index}`);
        expect([[...ours.messages], ours.status[0] === 'settled', ours.qpFailures[0]]).toEqual([
          step.message,
          step.checkPassed,
          0,
        ]);
        if (!step.taps) continue;
        expectNear(ours.zSquared, step.zSquared, 1e-3, `ẑ² ${index}`);
        expect(ours.halfWindow[0]).toBe(step.halfWindow);
        expectNear(ours.taps[0], step.taps, 2e-4, `taps ${index}`);
        expectNear(ours.variance, step.weightedVariance, 1e-3, `variance ${index}`);
      }
      expectNear((await decode('swscan', 1)).variance, frame.iterations[0].slidingVariance, 1e-4, 'sliding variance');
      expect((await decodeOn(backend(), code, { decoder: 'w2scan' }, received, { variance })).iterations[0]).toBe(
        frame.iterations.length,
      );
    },
  );

  test.each([
    ['swscan', 32, 'awgn', 1],
    ['w2scan', 16, 'awgn', 1],
    ['w2scan', 64, 'awgn', 2],
    ['w2scan', 128, 'awgn', 1],
    ['w2scan', 128, 'bsc', 1],
  ])('%s matches the literal model at N = %i on %s with α = %i', async (decoder, n, channel, alpha) => {
    const code = await makeCode({ n, k: 0.75 * n, permutation: n });
    const [noise, level] = channel === 'bsc' ? [{ crossover: 0.1 }, 0.1] : [{ variance: 0.8 }, 0.8];
    const { samples } = await drawFrames(code, FRAMES, { ...noise, lambda: 24, states: [1, 4], backend: backend() });
    const decode = (iterations) =>
      decodeOn(backend(), code, { decoder, alpha, iterations, earlyStop: false }, samples, {
        ...noise,
        soft: true,
        track: true,
      });
    const [first, second] = [await decode(1), await decode(2)];
    for (const frame of range(FRAMES)) {
      const y = frameOf(samples, frame, n);
      const scan = new Scan(code);
      const iterate = (levels) =>
        scan.iterate(
          inCodeOrder(
            code,
            y.map((sample, t) => llrOf(channel, sample, levels[t])),
          ),
        );
      const z = zSquared(y, inTimeOrder(code, iterate(y.map(() => level)).posterior), channel);
      const m = bestHalfWindow(z);
      const taps = decoder === 'swscan' ? boxTaps(m) : bestTaps(z, Math.min(alpha * m, n - 1));
      expect(first.halfWindow[frame]).toBe(m);
      expectNear(first.taps[frame], taps, 5e-4, 'taps');
      expectNear(frameOf(first.variance, frame, n), applyTaps(z, taps), 1e-3, 'variance');
      expectNear(
        cut(frameOf(second.extrinsicLlr, frame, n)),
        cut(inTimeOrder(code, iterate(applyTaps(z, taps)).extrinsic)),
        5e-3,
        'extrinsic',
      );
    }
  });

  test('on a stationary channel wide windows are solved, without a failure', async () => {
    const code = await makeCode();
    const { samples } = await drawFrames(code, 100, { variance: 0.65, profile: 'stationary', backend: backend() });
    const decoded = await decodeOn(backend(), code, { alpha: 2 }, samples, { variance: 0.65, track: true });
    expect(decoded.qpFailures).toEqual(new Uint16Array(100));
    const frame = decoded.halfWindow.findIndex((m) => m > 400);
    const z = frameOf(decoded.zSquared, frame, 1024);
    expect(squaredError(z, [...decoded.taps[frame]])).toBeLessThanOrEqual(
      squaredError(z, boxTaps(decoded.halfWindow[frame])) * (1 + 1e-6),
    );
  });
}

onBackends(windowSuite, [CPU, GPU, GPU_ONLY]);

onBackends((backend) => {
  const codes = [2, 4, 8, 32, 64, 128, 256].flatMap((n) =>
    [0.2, 0.5, 0.9].map((rate) => ({ n, construction: randomSet(n, Math.ceil(rate * n), n) })),
  );
  // Whole frozen and free subtrees, on the side where good codes never have them.
  codes.push({ n: 256, construction: [...range(64), ...range(64, 128), 200] });

  test.each(['exact', 'min-sum'])(
    "pruned SCAN sends the literal model's messages on random codes, %s rule",
    async (rule) => {
      for (const [seed, options] of codes.entries()) {
        const code = await makeCode({ ...options, permutation: seed });
        const { samples, variance } = await drawFrames(code, FRAMES, {
          variance: 0.9,
          lambda: 5,
          states: [1, 2],
          seed,
          backend: backend(),
        });
        const models = range(FRAMES).map(() => new Scan(code, rule));
        for (const iterations of [1, 2, 3]) {
          const settings = { decoder: 'genie-scan', rule, iterations, earlyStop: false };
          const ours = await decodeOn(backend(), code, settings, samples, { trueVariance: variance, soft: true });
          for (const [frame, model] of models.entries()) {
            const llrs = frameOf(
              samples.map((y, i) => (2 * y) / variance[i]),
              frame,
              code.n,
            );
            const expected = cut(inTimeOrder(code, model.iterate(inCodeOrder(code, llrs)).extrinsic), 12);
            expectNear(
              cut(frameOf(ours.extrinsicLlr, frame, code.n), 12),
              expected,
              2e-3,
              `code ${seed}, iteration ${iterations}`,
            );
          }
        }
      }
    },
  );

  test.each([false, true])('SCAN stops and decides as the literal model does, systematic: %s', async (systematic) => {
    const code = await makeCode({ n: 128, systematic, permutation: 1 });
    const { samples } = await drawFrames(code, 60, { variance: 0.7, profile: 'stationary', backend: backend() });
    const ours = await decodeOn(backend(), code, { decoder: 'scan', iterations: 3 }, samples, { variance: 0.7 });
    expect(new Set(ours.iterations)).toEqual(new Set([1, 2, 3]));
    for (const frame of range(60)) {
      const model = new Scan(code);
      const llrs = inCodeOrder(
        code,
        frameOf(samples, frame, 128).map((y) => (2 * y) / 0.7),
      );
      let [iterations, step] = [1, model.iterate(llrs)];
      for (; !step.passed && iterations < 3; iterations++) step = model.iterate(llrs);
      expect([ours.iterations[frame], ours.status[frame] === 'settled']).toEqual([iterations, step.passed]);
      expect(frameOf(ours.messages, frame, 64)).toEqual(
        code.informationSet.map((bit) => (systematic ? step.x : step.u)[bit]),
      );
    }
  });
});

test("a team's SCAN and SC give a single invocation's results bit for bit, within a block and above it", async () => {
  const backends = await Promise.all(['software', 'hardware'].map((layout) => sharedGpu({ layout })));
  const scan = { decoder: 'scan', iterations: 3, earlyStop: false };
  try {
    for (const [options, settings] of [
      [{ n: 16, k: 9 }, scan],
      [
        { n: 4096, construction: [...randomSet(2048, 700, 1), ...range(1024, 3072)] },
        { ...scan, precision: 16 },
      ],
      [{ n: 2048, k: 900, precoder: 'random' }, { decoder: 'sc' }],
    ]) {
      const code = await makeCode(options);
      const { samples } = await drawFrames(code, 2, { variance: 0.9, backend: 'cpu' });
      const given = { variance: 0.9, soft: settings.decoder === 'scan' };
      const [alone, team] = await Promise.all(
        backends.map((backend) => decodeOn(backend, code, { ...settings, wide: false }, samples, given)),
      );
      expect(team).toEqual(alone);
    }
  } finally {
    await Promise.all(backends.map((backend) => backend.close()));
  }
});
