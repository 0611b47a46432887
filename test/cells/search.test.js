import { afterAll, expect, test } from 'vitest';
import { findCells, openBackend, sourceOfBytes } from '../../src/index.ts';
import { range } from '../support/numbers.js';
import { record } from './support.js';

const backend = await openBackend({ backend: 'cpu', workers: 1 });
afterAll(() => backend.close());
const find = async (samples, sampleRate, options = { ssbOffset: 0, scs: 15 }) =>
  (await findCells(samples, { backend, sampleRate, ...options })).blocks;
const byCell = (blocks) => blocks.toSorted((a, b) => a.cellId - b.cellId);

test.each([
  [4, 15, 3.84e6],
  [8, 15, 5e6],
  [4, 30, 7.68e6],
  [8, 30, 10e6],
])('every block of both half frames, with L_max %i at %i kHz and %d samples a second', async (lMax, scs, rate) => {
  const blocks = [0, 1].flatMap((halfFrame) =>
    range(lMax).map((ssbIndex) => {
      const symbol = 14 * (ssbIndex >> 1) + [2, 8][ssbIndex % 2];
      const sample = rate * (5e-3 * halfFrame + (15 * symbol) / 14 / (scs * 1e3));
      return { lMax, scs, halfFrame, ssbIndex, sample, cellId: 1000 + lMax - scs / 15, cfo: 3000, carrier: 2.1234e9 };
    }),
  );
  const { samples, sent } = record(rate, 0.01, blocks);
  const found = await find(samples, rate, { ssbOffset: 0 });
  expect(found).toMatchObject(sent);
  found.forEach(({ sample, cfoHz, snrDb, scs: spacing }, i) => {
    expect(Math.abs(sample - blocks[i].sample)).toBeLessThan(1);
    expect(Math.abs(cfoHz - 3000)).toBeLessThan(15 * scs);
    expect(Math.abs(snrDb - 10)).toBeLessThan(0.7);
    expect(spacing).toBe(scs);
  });
});

test.each([
  ['another primary signal', { cellId: 372, sample: 1100, cfo: -900 }],
  ['the same primary signal, pilots’ places, time and frequency', { cellId: 383, sample: 1000 }],
  ['the same primary signal and other pilots’ places', { cellId: 374, sample: 1003, ssbIndex: 5 }],
  ['20 dB less', { cellId: 5, sample: 1000, snrDb: 0, cfo: 400 }],
])('under a cell, one 6 dB weaker is found, with %s', async (_, weak) => {
  const { samples, sent } = record(5.76e6, 1e-3, [
    { sample: 1000, snrDb: 20 },
    { snrDb: 14, sfn: 77, paths: [[0, 1, 2]], ...weak },
  ]);
  expect(byCell(await find(samples, 5.76e6))).toMatchObject(byCell(sent));
});

test.each([
  [2135e6, 11.52e6, { offset: -1150e3, scs: 15 }, 5335],
  [2135e6, 11.52e6, { offset: 1050e3, scs: 30 }, 5339],
  [3620e6, 12.5e6, { offset: -800e3, scs: 30 }, 7929],
  [3620e6, 12.5e6, { offset: 0, scs: 30 }, undefined],
])('the raster about %d Hz is searched, at %d samples a second: %o', async (centreFrequency, rate, place, gscn) => {
  const { samples, sent } = record(rate, 6e-4, [{ ...place, sample: 2000, cfo: -19500, snrDb: 25 }]);
  const found = await find(samples, rate, { centreFrequency });
  expect(found).toMatchObject([{ ...sent[0], ssbOffsetHz: place.offset, scs: place.scs }]);
  expect(found[0].gscn).toBe(gscn);
  expect(Math.abs(found[0].cfoHz + 19500)).toBeLessThan(100);
});

test('echoes, a boosted primary signal, any phases, a DC offset and a spur do no harm', async () => {
  const paths = range(5).map((i) => [i * 0.9e-6, 0.5, i * i]);
  const block = { sample: 900.4, snrDb: 0, cfo: 20e3, pssGain: Math.SQRT2, phases: [0, 2, 1, 5], paths };
  const { samples, sent } = record(4.1e6, 1e-3, [block]);
  const spoilt = samples.map((value, i) => value + 100 + 5 * Math.cos(0.31 * (i >> 1) - (i % 2) * (Math.PI / 2)));
  expect(await find(spoilt, 4.1e6)).toMatchObject(sent);
});

test('blocks with no noise are found once each, at both ends and wherever stretches meet, at any scale', async () => {
  const starts = range(60).map((i) => 18 + 1141 * i);
  const blocks = starts.map((sample, i) => ({ sample, cellId: 17 * i, sfn: 17 * i }));
  const { samples, sent } = record(3.84e6, (starts.at(-1) + 1078) / 3.84e6, blocks, { noise: 0 });
  const faint = samples.map((value) => value * 1e-20);
  const found = await find(faint, 3.84e6);
  expect(found).toMatchObject(sent);
  expect(found.map(({ sample }) => sample)).toEqual(starts);
});

test('at −9 dB most blocks are read, and none wrongly', async () => {
  let right = 0;
  for (const seed of range(30)) {
    const block = { sample: 500 + 1.37 * seed, snrDb: -9, cfo: 1300 * (seed - 15), carrier: 1e3 * seed, cellId: seed };
    const { samples, sent } = record(3.84e6, 1e-3, [block], { seed });
    const found = await find(samples, 3.84e6);
    if (found.length > 0) expect(found).toMatchObject(sent);
    right += found.length;
  }
  expect(right).toBeGreaterThanOrEqual(21);
});

test('noise, silence, and a block whose PBCH is no codeword give nothing', async () => {
  const coded = range(864).map((i) => ((i * i) % 11) % 2);
  expect(await find(record(3.84e6, 0.05, [{ sample: 999, coded }]).samples, 3.84e6)).toEqual([]);
  expect(await find(new Float32Array(20000), 3.84e6)).toEqual([]);
});

test('a search reports its progress and its blocks, and can be stopped', async () => {
  const { samples, sent } = record(3.84e6, 0.01, [{ sample: 999 }]);
  const [done, early, stop] = [[], [], new AbortController()];
  const options = { ssbOffset: 0, onProgress: (count) => done.push(count), onBlock: (block) => early.push(block) };
  await find(samples, 3.84e6, options);
  expect([done.length > 3, done.at(-1), early]).toMatchObject([true, 38400, sent]);
  const stopped = find(samples, 3.84e6, { ssbOffset: 0, signal: stop.signal, onProgress: () => stop.abort() });
  await expect(stopped).rejects.toThrow(/abort/);
});

test.each([
  [{ ssbOffset: 0 }, /give `sampleRate`/],
  [{ sampleRate: 23.04, ssbOffset: 0 }, /`sampleRate` cannot be 23.04/],
  [{ sampleRate: 3.84e6 }, /give `centreFrequency`, or `ssbOffset`/],
  [{ sampleRate: 3.84e6, ssbOffset: 0, scs: 30 }, /7.2 MHz wide.*does not fit/],
  [{ sampleRate: 3.84e6, ssbOffset: 1e6 }, /offset of 1 MHz it does not fit/],
  [{ sampleRate: 61.44e6, ssbOffset: 0 }, /2000 samples are shorter than a block/],
  [{ sampleRate: 3.84e6, ssbOffset: 0, skip: 1 }, /skip is for files/],
  [{ sampleRate: 3.84e6, centerFrequency: 2e9 }, /no option "centerFrequency"/],
])('%o is refused', async (options, message) => {
  await expect(findCells(new Float32Array(4000), options)).rejects.toThrow(message);
});

test('what is no recording is refused', async () => {
  const broken = new Float32Array(4000).fill(NaN, 7, 8);
  await expect(find(broken, 3.84e6)).rejects.toThrow(/sample 3: NaN is no sample/);
  await expect(find(sourceOfBytes(new Uint8Array(broken.buffer), 'a.cf32'), 3.84e6)).rejects.toThrow(
    /NaN is no sample/,
  );
  await expect(find(new Float32Array(4001), 3.84e6)).rejects.toThrow(/no complex samples/);
  await expect(find('a.cf32', 3.84e6)).rejects.toThrow(/this is no recording/);
});
