import { expect, test } from 'vitest';
import {
  countWeights,
  curvesOfResults,
  drawFrames,
  encode,
  formatJson,
  makeCode,
  mergeResults,
  parseResults,
  parseRun,
  resolveConfig,
  simulate,
} from '../../src/index.js';
import { exactInterval } from '../../src/simulate/results/statistics.js';
import { nextEsn0, thresholdOf } from '../../src/simulate/results/thresholds.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { workspace } from '../support/cli.js';
import { frameOf, range, sum } from '../support/numbers.js';

// ML errors, codes for a list, and the SNR that an error rate needs.

const CPU = { backend: 'cpu', workers: 1 };
const STEADY = { profile: 'stationary' };

onBackends((backend) => {
  const isCpu = () => backend().info.kind === 'cpu';

  test('mlErrors is the count of brute force, and no more than a maximum-likelihood decoder loses', async () => {
    const code = await makeCode({ n: 16, k: 7, permutation: 3 });
    const frames = 400;
    const words = range(2 ** code.k).map((value) =>
      encode(
        code,
        range(code.k).map((i) => (value >> i) & 1),
      ),
    );
    const links = [
      { lambda: 4, states: [0.5, 1.5], variance: 0.7 },
      { ...STEADY, modulation: 'qpsk', fading: 'rayleigh', variance: 0.3 },
    ];
    for (const link of links.slice(0, isCpu() ? 2 : 1)) {
      const sent = await drawFrames(code, frames, { ...link, backend: backend() });
      const { modulation, variance } = link;
      const decoded = await decodeOn(backend(), code, { decoder: 'sc' }, sent.samples, {
        modulation,
        variance,
        gain: 1,
        channelGains: sent.gains,
      });
      const distance = (frame, word) => {
        const y = frameOf(sent.samples, frame, 16);
        if (!modulation)
          return sum(range(16).map((t) => (y[t] - 1 + 2 * word[t]) ** 2 / sent.variance[16 * frame + t]));
        const h = frameOf(sent.gains, frame, 16);
        const s = Array.from(word, (bit) => (1 - 2 * bit) * Math.SQRT1_2);
        const error = (i) =>
          (y[i] - h[i] * s[i] + h[i + 1] * s[i + 1]) ** 2 + (y[i + 1] - h[i] * s[i + 1] - h[i + 1] * s[i]) ** 2;
        return sum(range(8).map((t) => error(2 * t)));
      };
      const isLikelier = (frame, word) => distance(frame, word) < distance(frame, frameOf(sent.codewords, frame, 16));
      const expected = range(frames).filter((frame) =>
        isLikelier(frame, encode(code, frameOf(decoded.messages, frame, code.k))),
      );
      const lostByMl = range(frames).filter((frame) => words.some((word) => isLikelier(frame, word)));
      const [point] = (await simulate({ code, ...link, decoder: 'sc', frames, mlErrors: true, backend: backend() }))
        .points;
      expect(point.mlErrors).toBe(expected.length);
      expect(point.mlErrors).toBeGreaterThan(10);
      expect(point.mlErrors).toBeLessThan(Math.min(point.frameErrors, lostByMl.length + 1));
    }
  });
});

test('ML errors are saved, resumed, merged and drawn, and change no other count', async () => {
  const options = { n: 32, ...STEADY, ebn0: 2, decoder: 'sc', mlErrors: true, ...CPU };
  const whole = await simulate({ ...options, frames: 600 });
  const saved = parseResults(formatJson(await simulate({ ...options, errors: 5, batch: 64 })));
  const resumed = await simulate({ ...options, frames: 600, resume: saved });
  const shards = await Promise.all(
    [0, 1].map(async (index) => ({
      name: `${index}`,
      results: await simulate({ ...options, frames: 600, shard: { index, count: 2 } }),
    })),
  );
  for (const { points } of [resumed, mergeResults(shards).results])
    expect(points[0].mlErrors).toBe(whole.points[0].mlErrors);
  expect((await simulate({ ...options, frames: 600, mlErrors: false })).points[0].frameErrors).toBe(
    whole.points[0].frameErrors,
  );
  expect(curvesOfResults(whole)[1].points[0].rates.fer.value).toBe(whole.points[0].mlErrors / 600);
});

test('a list-aware code has heavier words than GA with the same precoder, and loses fewer frames', async () => {
  const sizes = { n: 128, k: 64, designEbn0: 2.5 };
  const [aware, plain] = [
    await makeCode({ ...sizes, construction: 'list-aware' }),
    await makeCode({ ...sizes, precoder: 'random' }),
  ];
  expect((await countWeights(aware)).minimumDistance).toBeGreaterThan((await countWeights(plain)).minimumDistance);
  const errors = async (code) =>
    (await simulate({ code, ...STEADY, ebn0: 2.5, decoder: 'scl', list: 32, frames: 4000, ...CPU })).points[0]
      .frameErrors;
  expect(await errors(aware)).toBeLessThan((await errors(plain)) / 2);
  for (const options of [
    { n: 8, k: 1 },
    { n: 8, k: 8 },
    { e: 100, k: 70, crc: 'crc6' },
    { e: 100, k: 20 },
    { n: 64, designVariance: 0 },
  ])
    expect((await makeCode({ ...options, construction: 'list-aware' })).precoder).toBe('random');
});

test.each([
  ['a waterfall', (esn0) => Math.min(1, 10 ** -(Math.max(0, esn0) ** 2 / 2)), 1e-3, Math.sqrt(6)],
  ['fading', (esn0) => 1 / (1 + 10 ** (esn0 / 10)), 1e-2, 10 * Math.log10(99)],
  ['a start above the crossing', (esn0) => 1 / (1 + 10 ** (esn0 + 6)), 0.5, -6],
  ['a floor', () => 0.1, 1e-2, null],
])('the search finds the crossing of %s, and spends its frames there', (_, ferAt, target, crossing) => {
  const run = { config: resolveConfig({ esn0: 0, decoder: 'sc' }), points: [] };
  for (let esn0 = -2; esn0 !== undefined; esn0 = nextEsn0(run, target)) {
    const frames = Math.ceil(Math.min(200 / ferAt(esn0), 400 / target));
    const errors = Math.round(frames * ferAt(esn0));
    run.points.push({
      decoder: 'sc',
      done: true,
      esn0Db: esn0,
      ebn0Db: esn0 + 3,
      frames,
      fer: errors / frames || null,
      ferInterval: exactInterval(errors, frames),
    });
  }
  const { esn0, esn0Interval } = thresholdOf(run, target);
  if (crossing === null) return expect(esn0).toBeNull();
  expect(esn0).toBeCloseTo(crossing, 1);
  expect([esn0Interval[0] < crossing, esn0Interval[1] > crossing]).toEqual([true, true]);
  expect(sum(run.points.map(({ frames }) => frames))).toBeLessThan((target < 0.1 ? 5 : 12) * (200 / target));
});

test('a search that is stopped resumes to the same thresholds, and takes no other experiment', async () => {
  const options = {
    nr: 'uci',
    e: 216,
    k: [12, 32],
    modulation: 'qpsk',
    ...STEADY,
    decoder: 'scl',
    targetFer: 0.01,
    errors: 50,
    ...CPU,
  };
  const whole = await simulate(options);
  [-6.52, -2.82].forEach((esn0, i) => expect(Math.abs(whole.thresholds[i].esn0 - esn0)).toBeLessThan(0.3));
  let saved;
  const onProgress = ({ results, run }) => {
    saved = formatJson(results);
    if (run === 1 && results.runs[1].points.length === 2) throw new Error('stop');
  };
  await expect(simulate({ ...options, onProgress })).rejects.toThrow('stop');
  expect((await simulate({ ...options, resume: parseRun(saved) })).thresholds).toEqual(whole.thresholds);
  await expect(simulate({ ...options, k: 20, seed: 2, resume: whole })).rejects.toThrow('seed');
});

test('the commands search, add a size, plot against K, and count weights', async () => {
  const { run, refuses, json } = workspace();
  const search =
    'simulate --n 32 --profile stationary --decoder sc,scl --target-fer 0.1 --errors 30 --backend cpu --workers 1 --out t.json';
  expect((await run(`${search} --k 8,16`)).stdout).toMatch(/^decoder +K +Es\/N0/);
  const before = json('t.json').thresholds;
  const { thresholds } = JSON.parse(
    (await run('simulate --k 24 --backend cpu --workers 1 --out t.json --resume --json')).stdout,
  );
  expect([thresholds.slice(0, 4), thresholds.length]).toEqual([before, 6]);
  expect(thresholds[5]).toMatchObject({ k: 24, decoder: 'scl', ebn0: expect.closeTo(thresholds[5].esn0 + 1.25, 2) });
  expect((await run('plot t.json')).stdout).toContain('Required Es/N0 (dB) against Payload bits K');
  await refuses('simulate --k 8,16 --n 32 --ebn0 1', /--target-fer/);
  expect(JSON.parse((await run('weights --n 8 --k 4 --up-to 8 --json')).stdout)).toEqual({
    minimumDistance: 4,
    counts: { 4: 14, 8: 1 },
  });
});
