import { afterAll, beforeAll, expect, test } from 'vitest';
import { addEvents, eventsOf } from '../../src/engine/weights.js';
import {
  compare,
  curvesOfResults,
  formatJson,
  formatTrace,
  mergeResults,
  openBackend,
  parseCurves,
  parseResults,
  samplingNotes,
  simulate,
} from '../../src/index.js';
import { effectiveCount, weightedInterval } from '../../src/simulate/results/importance.js';
import { exactInterval } from '../../src/simulate/results/statistics.js';
import { workspace } from '../support/cli.js';
import { expectNear, range, uniforms } from '../support/numbers.js';

let cpu;
beforeAll(async () => (cpu = await openBackend({ backend: 'cpu', workers: 1 })) && undefined);
afterAll(() => cpu.close());

const PLAIN = { n: 64, lambda: 8, variance: 0.3, decoder: 'sc' };
const run = (options) => simulate({ ...PLAIN, sampling: 'importance', backend: cpu, ...options });
const pointOf = async (options) => ({ ...(await run(options)).points[0], seconds: 0 });
const merged = (...documents) => mergeResults(documents.map((results, i) => ({ name: `part ${i}`, results }))).results;

test('weighted rates agree with plain ones, from fewer frames', async () => {
  for (const options of [
    { decoder: 'scan', lambda: 32, variance: 0.22 },
    { variance: undefined, erasure: 0.12, lambda: 16 },
    { profile: 'stationary', lambda: undefined, variance: 0.3 },
  ]) {
    const [weighted, plain] = [
      await pointOf({ ...options, errors: 400 }),
      await pointOf({ ...options, sampling: 'plain', errors: 400 }),
    ];
    expectNear([weighted.fer / plain.fer, weighted.ber / plain.ber], [1, 1], 0.25);
    expectNear(
      [weighted.meanIterations, weighted.weights.frames / 4096 / weighted.frames],
      [plain.meanIterations, 1],
      0.03,
    );
    expect(weighted.gain).toBeGreaterThan(1.5);
    expectNear([plain.frames / weighted.frames / weighted.gain], [1], 0.25);
  }
});

test('batches, resumes, files and shards change nothing', async () => {
  const whole = await pointOf({ errors: 40 });
  expect([whole.effectiveErrors >= 40, (await pointOf({ frames: whole.frames - 1 })).effectiveErrors < 40]).toEqual([
    true,
    true,
  ]);
  const resume = parseResults(formatJson(await run({ errors: 10, batch: 777 })));
  expect([resume.format, await pointOf({ errors: 40, resume })]).toEqual([3, whole]);
  const shards = await Promise.all([2, 0, 1].map((index) => run({ frames: whole.frames, shard: { index, count: 3 } })));
  expect({ ...merged(...shards).points[0], seconds: 0 }).toEqual(whole);
});

test('weighted and plain counts never mix', async () => {
  const [weighted, plain] = await Promise.all(
    ['importance', 'plain'].map((sampling, index) => run({ sampling, frames: 100, shard: { index, count: 2 } })),
  );
  expect(() => merged(weighted, plain)).toThrow('another experiment: `sampling` is');
  await expect(run({ ...plain.config, sampling: 'importance', resume: plain })).rejects.toThrow('`sampling` is');
  expect(() => parseResults(formatJson({ ...weighted, config: plain.config }))).toThrow('mixes weighted and plain');
  await expect(compare({ ...weighted.config, decoder: ['sc', 'scan'], backend: cpu })).rejects.toThrow('plain frames');
});

test('equal weights have the exact interval, at any scale', () => {
  const interval = (events, frames, weight = 1) =>
    weightedInterval(eventsOf(Array(events).fill(weight)), { bound: weight === 1 ? 1 : 8, gaps: [] }, frames);
  for (const [events, frames] of [
    [0, 50],
    [3, 50],
    [50, 50],
    [40, 1e9],
  ])
    expectNear(
      interval(events, frames).map((end) => end * frames),
      exactInterval(events, frames).map((end) => end * frames),
      1e-4,
    );
  expectNear(
    interval(40, 1e9, 1e-9).map((end) => end * 1e18),
    exactInterval(40, 1e9).map((end) => end * 1e9),
    1e-4,
  );
  const [a, b, c] = [1e-20, 7.5, 0.1].map((weight) => eventsOf([weight]));
  expect(addEvents(addEvents(a, b), c)).toEqual(addEvents(a, addEvents(c, b)));
});

test('widely spread weights leave room above the estimate for a heavier one', () => {
  // Lognormal weights, in runs that stop at 40 effective errors. Those that stop first have met no heavy one.
  const [spread, limits, rate] = [1.7, { bound: 8, gaps: [] }, 1e-3];
  const uniform = uniforms(1);
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const areLow = range(400).filter(() => {
    let [events, count] = [eventsOf([]), 0];
    for (; effectiveCount(events, limits) < 40; count++)
      events = addEvents(events, eventsOf([1e-4 * Math.exp(spread * normal() - spread ** 2 / 2)]));
    return weightedInterval(events, limits, count / rate)[1] < 1e-4 * rate;
  });
  expect(areLow.length).toBeLessThan(0.03 * 400);
});

test('errors in nearly ordinary frames leave room for one in a plain frame', () => {
  // Like a run of SC (1024, 512) in steady noise, whose true rate is 1.2e-5.
  const weights = [...Array(64).fill(0.1), ...Array(10).fill(0.45), 0.9, 0.9];
  const [events, limits] = [eventsOf(weights), { bound: 8, gaps: [] }];
  expect(effectiveCount(events, limits)).toBeGreaterThan(30);
  expect(weightedInterval(events, limits, 2.6e6)[1]).toBeGreaterThan(1.2e-5);
});

test('a sum of very light errors leaves room for one that is far heavier', () => {
  // Like a run of hmm-scl at 2.2e-9 that went on to 3.5e-9.
  const events = eventsOf([...Array(120).fill(1.2e-5), ...Array(6).fill(7e-5)]);
  expect(weightedInterval(events, { bound: 8, gaps: [] }, 836_000)[1]).toBeGreaterThan(4e-9);
});

test('a run that has met a very heavy error allows for one more like it, and no heavier', () => {
  const weights = [...Array(2000).fill(1e-4), 5e-3];
  const [sum, squares] = [0.21, 2000e-8 + 2 * 25e-6];
  const count = sum ** 2 / squares;
  // Wilson and Hilferty's quantile of the gamma distribution.
  const expected = sum * (1 - 1 / (9 * count) + 1.96 / Math.sqrt(9 * count)) ** 3;
  expectNear([(1e6 * weightedInterval(eventsOf(weights), { bound: 8, gaps: [] }, 1e6)[1]) / expected], [1], 1e-4);
});

test('an estimate from too few errors is doubted, has a wide interval, and is drawn and exported as no rate', async () => {
  const results = await run({ variance: [0.15, 0.4], frames: 6000 });
  const [doubted, sound] = results.points;
  expect([doubted.trusted, doubted.gain, doubted.ferInterval[1] > 1 / 6000, sound.trusted]).toEqual([
    false,
    null,
    true,
    true,
  ]);
  expect(samplingNotes(results)[0]).toMatch(/^SC at 0.15: the estimate cannot be trusted/);
  expect(curvesOfResults(results)[0].points.map(({ rates }) => rates.fer.value)).toEqual([null, sound.fer]);
  const [{ points }] = parseCurves(formatTrace(results, { decoder: 'sc' }), 'trace.txt');
  expect(points.map(({ rates }) => rates.fer.value)).toEqual([expect.closeTo(sound.fer, 5)]);
});

test('many light errors do not vouch for the heavier frames across a gap', async () => {
  // Frames with one burst fewer weigh hundreds of times more, so one error among them would upset the sum.
  const rare = { k: 24, profile: 'impulsive', burst: 16, impulseRate: 0.0005, impulsePower: 5, variance: 0.2 };
  const { weights, trusted, ferInterval } = await pointOf({
    ...rare,
    lambda: undefined,
    generator: 'threefry',
    frames: 100_000,
  });
  const { sum, squares } = weights.frameErrors;
  expect([Number(sum) ** 2 / Number(squares) > 30, trusted, ferInterval[1] > 1e-5]).toEqual([true, false, true]);
});

test('where errors are common it draws plain frames, and the command says so', async () => {
  const command =
    'simulate --backend cpu --workers 1 --n 64 --profile stationary --variance 0.6 --decoder sc --frames 500 --json';
  const { stdout, stderr } = await workspace().run(`${command} --sampling importance`);
  const { fer, ferInterval } = await pointOf({
    profile: 'stationary',
    lambda: undefined,
    variance: 0.6,
    frames: 500,
    sampling: 'plain',
  });
  expect(JSON.parse(stdout).points[0]).toMatchObject({
    fer,
    ferInterval: ferInterval.map((end) => expect.closeTo(end, 9)),
    gain: 1,
  });
  expect(stderr).toContain('SC at 0.6: importance sampling has no gain');
});

test('it finds the floor of frames whose impulses all look like signal', async () => {
  const impulses = { crc: 'crc11', decoder: 'hmm-scl', list: 2, lambda: undefined, impulseRate: 0.02, permutation: 1 };
  const plain = await pointOf({ ...impulses, sampling: 'plain', errors: 40 });
  const { fer, gain } = await pointOf({ ...impulses, errors: 100 });
  // Without the tilts that disguise impulses, the gain is about 4.
  expect([fer > plain.ferInterval[0], fer < plain.ferInterval[1], gain > 7]).toEqual([true, true, true]);
});

test('a trace gets plain frames, because no tilt finds its worst stretches', async () => {
  const results = await run({ lambda: undefined, trace: [1, 1, 2, 1, 5], variance: 0.1, frames: 500 });
  expect([results.points[0].weights.bound, samplingNotes(results)]).toEqual([1, [expect.stringContaining('trace')]]);
});
