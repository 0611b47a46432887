import { expect, test } from 'vitest';
import {
  compare,
  createDecoder,
  curvesOfResults,
  drawFrames,
  formatResultsCsv,
  makeCode,
  mergeResults,
  parseResults,
  simulate,
} from '../../src/index.ts';
import { moody, plainSc } from '../fixtures/own-parts.mjs';
import { CPU, GPU_SOFTWARE, onBackends } from '../support/backends.js';
import { fixture, workspace } from '../support/cli.js';

const CODE = { n: 64, permutation: 'none' };
const LINK = { variance: 0.6, profile: 'stationary' };
const ENGINES = [CPU, GPU_SOFTWARE];
const FRAMES = 300;
const FIRST = [0, 1, 2, 3, 4, 5, 6, 7];
const RUN = { ...CODE, ...LINK, frames: FRAMES, backend: 'cpu' };
const code = await makeCode({ ...CODE, designVariance: LINK.variance });
const { messages, samples } = await drawFrames(code, FRAMES, { ...LINK, seed: 1, backend: 'cpu' });
const llrs = samples.map((y) => (2 * y) / LINK.variance);

const count = (frames, test) => frames.filter(test).length;
const untimed = ({ points }) => points.map((point) => ({ ...point, seconds: 0 }));
const reopened = (results) => parseResults(JSON.stringify(results));

/** What `moody` says of each frame of the run, found without the engine. */
const said = Array.from({ length: FRAMES }, (_, frame) => {
  const { bits, status, work } = moody.decode({ code, llr: llrs.subarray(64 * frame, 64 * frame + 64) });
  return { status, work, wrong: count(bits, (bit, i) => bit !== messages[32 * frame + i]) };
});
const isLost = ({ status, wrong }) => status === 'rejected' || wrong > 0;

const countsOf = (frames) => ({
  frames: frames.length,
  frameErrors: count(frames, isLost),
  bitErrors: frames.reduce((sum, { wrong }) => sum + wrong, 0),
  rejections: count(frames, ({ status }) => status === 'rejected'),
  falsePositives: count(frames, ({ status, wrong }) => status === 'verified' && wrong > 0),
  iterations: frames.reduce((sum, { work }) => sum + work, 0),
});

onBackends((backend) => {
  test("a user's statuses and work are counted, up to the frame of the last error", async () => {
    const run = async (options) =>
      (await simulate({ ...RUN, ...options, decoder: moody, backend: backend() })).points[0];
    const expected = countsOf(said);
    expect(expected.falsePositives).toBeGreaterThan(10);
    expect(await run()).toMatchObject({
      ...expected,
      fpr: expected.falsePositives / FRAMES,
      rejectionRate: expected.rejections / FRAMES,
      meanIterations: expected.iterations / FRAMES,
    });
    const last = said.findIndex((_, i) => count(said.slice(0, i + 1), isLost) === 40);
    expect(await run({ errors: 40 })).toMatchObject(countsOf(said.slice(0, last + 1)));
  });

  test("decode gives a user's statuses and work", async () => {
    const decoder = await createDecoder(code, { decoder: moody, backend: backend() });
    const { status, work, checked } = await decoder.decode(llrs, { input: 'llr' });
    expect([status, [...work], checked]).toEqual([said.map((one) => one.status), said.map((one) => one.work), true]);
  });
}, ENGINES);

test('a decoder that seldom gives a status merges and resumes to the counts of one run', async () => {
  const rare = llrs[64 * 201];
  const decode = (frame) => ({
    bits: plainSc.decode(frame),
    ...(Math.abs(frame.llr[0] - rare) < 1e-4 && { status: 'rejected' }),
  });
  const run = async (options) => reopened(await simulate({ ...RUN, decoder: { name: 'shy', decode }, ...options }));
  const [whole, start] = [await run(), await run({ frames: 100 })];
  expect(whole.points[0]).toMatchObject({ rejections: 1, falsePositives: whole.points[0].frameErrors - 1 });
  expect(start.points[0]).toMatchObject({ falsePositives: 0, fprInterval: null });
  expect(untimed(await run({ resume: start }))).toEqual(untimed(whole));
  const shards = [0, 1].map(async (index) => ({ name: 'shard', results: await run({ shard: { index, count: 2 } }) }));
  expect(untimed(mergeResults(await Promise.all(shards)).results)).toEqual(untimed(whole));
});

test("a user's check does not pass for SCAN's, whose revision differs on the BEC", async () => {
  const results = await simulate({ n: 64, channel: 'bec', erasure: 0.3, decoder: moody, frames: 20, backend: 'cpu' });
  expect(curvesOfResults(reopened(results)).map(({ label }) => label)).toEqual([
    'moody',
    'moody: rejected',
    'moody: unnoticed',
  ]);
});

test('a decoder whose statuses have changed is not resumed, though its text and bits have not', async () => {
  const saying = (status) => ({ name: 'mine', decode: (frame) => ({ bits: plainSc.decode(frame), status }) });
  const resume = await simulate({ ...RUN, frames: 4, decoder: saying('verified') });
  await expect(simulate({ ...RUN, resume, decoder: saying('failed') })).rejects.toThrow(/has been edited/);
});

test.each([
  [{ status: 'constant' }, /returned the status constant: return one of unchecked, verified/],
  [{ work: 0.5 }, /returned the work 0.5: return a whole number/],
  [{ work: 2 ** 53 }, /returned the work/],
  [{ iterations: 3 }, /an object with iterations: return the bits, or \{ bits, status, work \}/],
  [{ bits: undefined }, /returned no bits/],
])('a decoder that returns %o is refused', async (more, message) => {
  const decoder = { name: 'odd', decode: () => ({ bits: Array(32).fill(0), ...more }) };
  await expect(simulate({ ...RUN, decoder })).rejects.toThrow(message);
});

test("the command gives a plug-in's status and work their columns", async () => {
  const { run, write, read } = workspace();
  const own = `--plugin ${fixture('own-parts.mjs')} --decoder moody --n 64 --permutation none --workers 1`;
  const { stdout } = await run(`simulate ${own} --variance 0.6 --profile stationary --frames ${FRAMES} --out run.json`);
  const { rejections, falsePositives, iterations } = countsOf(said);
  const rates = [rejections, falsePositives].map((events) => (events / FRAMES).toExponential(2));
  const [titles, cells] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(/ +/).slice(-4, -1));
  expect(titles).toEqual(['rejected', 'FPR', 'iter.']);
  expect(cells).toEqual([...rates, (iterations / FRAMES).toExponential(1).replace('+', '')]);
  write('llrs.txt', FIRST.map((frame) => llrs.subarray(64 * frame, 64 * frame + 64).join(' ')).join('\n'));
  await run(`decode llrs.txt --input llr ${own} --design-variance 0.6 --report report.csv`);
  expect(read('report.csv').trim().split('\n').slice(1)).toEqual(
    FIRST.map((i) => `${i + 1},,${said[i].work},0,,,${said[i].status}`),
  );
});

const LIST = { ...RUN, decoder: 'scl', list: 4, rejectAbove: 0.2 };

/** What the list says of each frame of the run, by way of `decode`. */
async function weighed(list = 4) {
  const decoder = await createDecoder(code, { decoder: 'scl', list, backend: 'cpu' });
  const decoded = await decoder.decode(llrs, { input: 'llr', soft: true });
  return Array.from(decoded.errorProbability, (chance, frame) => ({
    status: chance > LIST.rejectAbove ? 'rejected' : 'verified',
    wrong: count(decoded.messages.subarray(32 * frame, 32 * frame + 32), (bit, i) => bit !== messages[32 * frame + i]),
    work: 1,
  }));
}

onBackends((backend) => {
  test('frames above the threshold are errors, right or wrong, and the rest are unnoticed', async () => {
    const frames = await weighed();
    const run = async (options) => (await simulate({ ...LIST, ...options, backend: backend() })).points[0];
    const [point, expected] = [await run(), countsOf(frames)];
    expect(count(frames, ({ status, wrong }) => status === 'rejected' && !wrong)).toBeGreaterThan(10);
    expect(expected.falsePositives).toBeGreaterThan(2);
    expect(point).toMatchObject({ ...expected, fpr: expected.falsePositives / FRAMES });
    const last = frames.findIndex((_, i) => count(frames.slice(0, i + 1), isLost) === 40);
    expect(await run({ errors: 40, batch: 64 })).toMatchObject(countsOf(frames.slice(0, last + 1)));
  });
}, ENGINES);

test('rejections change no ML error, and decoders that take no threshold have none', async () => {
  const options = { ...LIST, crc: 'crc6', earlyStop: false, decoder: ['scl', 'scan'], mlErrors: true };
  const [[list, scan], [plainList, plainScan]] = [
    untimed(await simulate(options)),
    untimed(await simulate({ ...options, rejectAbove: undefined })),
  ];
  expect(list.frameErrors).toBe(list.rejections + list.falsePositives);
  expect([list.mlErrors, list.bitErrors]).toEqual([plainList.mlErrors, plainList.bitErrors]);
  expect([scan, 'rejections' in plainList]).toEqual([plainScan, false]);
});

test.each(['plain', 'importance'])(
  'right bits that are rejected do not widen the bound on a %s BER',
  async (sampling) => {
    const [strict] = (await simulate({ ...LIST, variance: 0.15, rejectAbove: 0, sampling })).points;
    expect([strict.fer, strict.ber]).toEqual([1, null]);
    expect(strict.berInterval[1]).toBeCloseTo(3.67 / FRAMES, 4);
  },
);

test('compare pairs rejections and unnoticed errors apart', async () => {
  const [short, long] = [await weighed(2), await weighed()];
  const paired = (has) => ({
    both: count(short, (one, i) => has(one) && has(long[i])),
    onlyFirst: count(short, (one, i) => has(one) && !has(long[i])),
    onlySecond: count(short, (one, i) => !has(one) && has(long[i])),
  });
  expect((await compare({ ...LIST, list: [2, 4] }))[0]).toMatchObject({
    ...paired(isLost),
    rejections: paired(({ status }) => status === 'rejected'),
    falsePositives: paired(({ status, wrong }) => status === 'verified' && wrong > 0),
  });
});

test('weighted rejections agree with plain ones, resume exactly, and mix with no other threshold', async () => {
  const rare = { ...LIST, variance: 0.3, rejectAbove: 0.4 };
  const [plain] = (await simulate({ ...rare, frames: 30_000 })).points;
  const run = async (options) =>
    reopened(await simulate({ ...rare, sampling: 'importance', frames: 5000, ...options }));
  const [whole, start] = [await run(), await run({ frames: 1000 })];
  const [{ fer, fpr, rejectionRate, rejectionInterval, rejections, frames }] = whole.points;
  expect(rejections / frames).toBeGreaterThan(2 * rejectionRate);
  expect((rejectionRate + fpr) / fer).toBeCloseTo(1, 12);
  expect(rejectionInterval[0]).toBeLessThan(plain.rejectionInterval[1]);
  expect(rejectionInterval[1]).toBeGreaterThan(plain.rejectionInterval[0]);
  expect(untimed(await run({ resume: start }))).toEqual(untimed(whole));
  for (const rejectAbove of [0.1, undefined])
    await expect(run({ resume: start, rejectAbove })).rejects.toThrow(/another experiment: `rejectAbove` is 0.4 there/);
  const other = await run({ frames: 10, rejectAbove: 0.1 });
  expect(() => mergeResults([start, other].map((results) => ({ name: 'x', results })))).toThrow(/`rejectAbove` is 0.1/);
});

test('curves and CSV hold the two parts of the FER', async () => {
  const results = await simulate(LIST);
  const [{ fer, fpr, rejections, rejectionRate, rejectionInterval }] = results.points;
  const curves = curvesOfResults(results);
  expect(curves.map(({ label, points }) => [label, points[0].rates.fer.value])).toEqual([
    ['SCL-4', fer],
    ['SCL-4: rejected', rejectionRate],
    ['SCL-4: unnoticed', fpr],
  ]);
  expect(curves[0].caption).toMatch(/above 0.2$/);
  expect(
    formatResultsCsv([{ name: 'run', results }])
      .split('\n', 2)
      .map((row) => row.split(',').slice(-4)),
  ).toEqual([
    ['rejections', 'rejectionRate', 'rejectionLow', 'rejectionHigh'],
    [rejections, rejectionRate, ...rejectionInterval].map(String),
  ]);
});
