import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { iterates } from '../../src/decoders/decoders.js';
import { parseOrderFile } from '../../src/formats/index-files.js';
import {
  DECODER_NAMES,
  drawFrames,
  informationSetFromOrder,
  makeCode,
  simulate,
  tracksNoise,
} from '../../src/index.js';
import { CPU, decodeOn, GPU, GPU_ONLY, GPU_SOFTWARE, onBackends } from '../support/backends.js';
import { fixture } from '../support/cli.js';
import { countsOf, frameOf, range, sum } from '../support/numbers.js';

const MODEL_SET = informationSetFromOrder(
  parseOrderFile(readFileSync(fixture('orders/mc-1024-0.6.pc'), 'utf8')),
  1024,
  512,
);

/** Frame error rates of an independent f64 model at σ̄² = 0.6. `npm run verify` checks them more closely. */
const MODEL_RATES = { sc: 0.19909, scan: 0.14936, swscan: 0.0559, w2scan: 0.05537, 'genie-scan': 0.02415 };

function edgeSuite(backend, decoder) {
  test.each([
    { n: 2, k: 1 },
    { n: 2, k: 2 },
    { n: 4, k: 2, alpha: 3 },
    { n: 64, k: 1 },
    { n: 128, k: 128, systematic: true },
    { n: 64, iterations: 100, earlyStop: false, frames: 2 },
  ])('%j decodes clean frames and survives hopeless ones', async (options) => {
    const run = async (noise) =>
      (await simulate({ backend: backend(), decoder, frames: 9, ...options, ...noise })).points;
    const clean = [...(await run({ variance: [0, 1e-30] })), ...(await run({ ebn0: 100 }))];
    expect(clean.map((point) => [point.frameErrors, point.fer, point.qpFailures])).toEqual(
      clean.map(() => [0, null, 0]),
    );
    for (const point of await run({ ebn0: -20, profile: 'stationary', ...(!options.frames && { frames: 40 }) }))
      expect(point.fer).toBeGreaterThan(0.15);
  });

  test('no output is NaN, from silence to absurd samples', async () => {
    for (const n of [2, 4, 64]) {
      const code = await makeCode({ n });
      const samples = [0, 1, 1e-30, 30, 3e38].flatMap((size) => range(n).map((t) => (t % 3 ? size : -size)));
      for (const name of decoder.filter(tracksNoise)) {
        for (const variance of [0, 50]) {
          const decoded = await decodeOn(
            backend(),
            code,
            { decoder: name, iterations: iterates(name) ? 3 : undefined, earlyStop: false },
            samples,
            {
              variance,
              soft: name !== 'hmm-scl',
              track: true,
            },
          );
          expect(
            [...decoded.variance, ...(decoded.posteriorLlr ?? [])].filter((value) => !Number.isFinite(value)),
            `${name}, N = ${n}`,
          ).toEqual([]);
        }
      }
    }
  });

  test('N = 32768 decodes', async () => {
    const options = {
      backend: backend(),
      n: 32768,
      k: 12000,
      variance: 0.5,
      frames: 2,
      iterations: 2,
      bpIterations: decoder.includes('bp') ? 20 : undefined,
      earlyStop: false,
      list: decoder.includes('scl') ? 2 : undefined,
    };
    const { points } = await simulate({ ...options, decoder });
    expect(points.map((point) => [point.frames, point.frameErrors, point.qpFailures])).toEqual(
      decoder.map(() => [2, 0, 0]),
    );
  });
}

function rateSuite(backend, decoders) {
  test("the paper's decoders lose as many frames as an independent model", async () => {
    const frames = backend().info.kind === 'cpu' ? 20_000 : 1500;
    const { points } = await simulate({
      backend: backend(),
      construction: MODEL_SET,
      variance: 0.6,
      decoder: decoders,
      frames,
    });
    for (const { decoder, fer } of points)
      expect(Math.abs(fer - MODEL_RATES[decoder]), decoder).toBeLessThan(4 * Math.sqrt(MODEL_RATES[decoder] / frames));
  });
}

onBackends(
  (backend) => {
    edgeSuite(backend, ['w2scan']);
    rateSuite(backend, ['w2scan']);
  },
  [GPU_ONLY],
);

onBackends((backend) => rateSuite(backend, Object.keys(MODEL_RATES)), [CPU, GPU_SOFTWARE]);

onBackends((backend) => {
  // These codes have no CRC, which SC-flip needs.
  edgeSuite(
    backend,
    DECODER_NAMES.filter((name) => name !== 'sc-flip'),
  );

  test('counts are the same at batch sizes 1, 7 and 4096, also when errors end the run', async () => {
    const options = {
      backend: backend(),
      n: 64,
      k: 28,
      crc: 'crc6',
      variance: 0.9,
      lambda: 16,
      iterations: 4,
      frames: 45,
      errors: 9,
    };
    const run = async (batch) =>
      countsOf(await simulate({ ...options, decoder: ['sc', 'w2scan', 'hmm-scan', 'hmm-scl'], batch }));
    const counts = await run(4096);
    expect(counts.some((point) => point.frameErrors === 9 && point.frames < 45)).toBe(true);
    expect(await run(7)).toEqual(counts);
    expect(await run(1)).toEqual(counts);
  });

  test('simulate counts what decode finds, and one wrong bit is a frame error', async () => {
    const code = await makeCode({ n: 16, k: 11, systematic: true, permutation: 4 });
    const { messages, samples } = await drawFrames(code, 300, { variance: 0.5, backend: backend() });
    const decoded = await decodeOn(backend(), code, { decoder: 'scan' }, samples, { variance: 0.5 });
    const wrong = range(300).map(
      (frame) => frameOf(decoded.messages, frame, 11).filter((bit, i) => bit !== messages[11 * frame + i]).length,
    );
    expect(wrong).toContain(1);
    expect(
      (await simulate({ backend: backend(), code, variance: 0.5, decoder: 'scan', frames: 300 })).points[0],
    ).toMatchObject({
      frameErrors: wrong.filter(Boolean).length,
      bitErrors: sum(wrong),
      squaredBitErrors: sum(wrong.map((count) => count ** 2)),
      falsePositives: wrong.filter((count, frame) => count && decoded.status[frame] !== 'failed').length,
      iterations: sum([...decoded.iterations]),
    });
  });

  test('the Monte Carlo construction nearly agrees with an independent one', async () => {
    const { informationSet } = await makeCode({
      construction: 'mc',
      designVariance: 0.6,
      trials: 5000,
      backend: backend(),
    });
    expect(informationSet.filter((bit) => !MODEL_SET.includes(bit)).length).toBeLessThanOrEqual(12);
  });
});

test.each([CPU, GPU])('counts are the same with any number of workers: $name', async ({ backend, layout }) => {
  const run = async (workers) =>
    countsOf(await simulate({ backend, layout, workers, n: 128, variance: 0.8, frames: 600 }));
  expect(await run(1)).toEqual(await run(3));
});
