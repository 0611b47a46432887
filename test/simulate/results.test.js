import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  compare,
  decoderRevision,
  encode,
  formatCodeFile,
  formatJson,
  mergeResults,
  parseCodeFile,
  parseResults,
  resolveConfig,
  simulate,
} from '../../src/index.js';
import { wordNote } from '../../src/options/errors.js';
import { parseNumberList } from '../../src/options/values.js';
import { exactInterval, meanDifferencePValue, pairedPValue } from '../../src/simulate/results/statistics.js';
import { fixture } from '../support/cli.js';
import { countsOf, expectNear, range } from '../support/numbers.js';

const RUN = { backend: 'cpu', workers: 1, n: 64, variance: [0.6, 0.9], lambda: 16, decoder: ['sc', 'w2scan'] };
const named = (documents) => documents.map((results, index) => ({ name: `part ${index}`, results }));
const saved = (name) => readFileSync(fixture(`format-1/${name}.json`), 'utf8');

test('intervals are exact, and so is the paired test', () => {
  expectNear(exactInterval(1132, 100_000), [0.01067, 0.012], 1e-5);
  expectNear(
    exactInterval(0, 1e9).map((end) => end * 1e9),
    [0, -Math.log(0.025)],
    1e-6,
  );
  expectNear(exactInterval(10, 10), [0.025 ** 0.1, 1], 1e-12);
  expectNear([pairedPValue(1, 9), pairedPValue(5, 0), pairedPValue(4, 4)], [22 / 1024, 2 / 32, 1], 1e-12);
});

test('lists include their stop, and run either way', () => {
  expect(parseNumberList('0.45:0.7:0.05', 'variance')).toEqual([0.45, 0.5, 0.55, 0.6, 0.65, 0.7]);
  expect(parseNumberList('-1,0.3:-0.1:-0.1', 'ebn0')).toEqual([-1, 0.3, 0.2, 0.1, 0, -0.1]);
  for (const bad of ['1:2', '1:2:0', '2:1:1', '0:0.5:3', '0:1e9:1', '1,,2', '0x10'])
    expect(() => parseNumberList(bad, 'ebn0')).toThrow(/^`ebn0`/);
});

test('no error gives an upper bound and no rate', async () => {
  const [point] = (await simulate({ ...RUN, variance: 0.01, decoder: 'scan', frames: 100 })).points;
  expect(point).toMatchObject({
    frameErrors: 0,
    fer: null,
    ber: null,
    fpr: null,
    ferInterval: [0, expect.closeTo(0.0362, 4)],
  });
});

test('a run stops at the first of its limits', async () => {
  const stopped = async (limits) => (await simulate({ ...RUN, variance: 0.9, decoder: 'sc', ...limits })).points[0];
  const byErrors = await stopped({ errors: 50, frames: 1e6 });
  expect([byErrors.frameErrors, (await stopped({ frames: byErrors.frames - 1 })).frameErrors]).toEqual([50, 49]);
  expect(await stopped({ errors: 1e6, frames: 77 })).toMatchObject({ frames: 77, done: true });
  expect((await stopped({ time: 0.05 })).seconds).toBeGreaterThanOrEqual(0.05);
});

test('a finished run is extended by frames, errors, points and decoders', async () => {
  const short = await simulate({ ...RUN, variance: 0.6, decoder: 'sc', frames: 130 });
  for (const limits of [{ frames: 500 }, { errors: 120 }]) {
    expect(countsOf(await simulate({ ...RUN, ...limits, resume: short }))).toEqual(
      countsOf(await simulate({ ...RUN, ...limits })),
    );
  }
  expect(
    (await simulate({ ...RUN, variance: 0.9, decoder: 'sc', frames: 5, resume: short })).points.map(
      ({ frames }) => frames,
    ),
  ).toEqual([130, 5]);
  for (const change of [
    { seed: 2 },
    { k: 30 },
    { rule: 'min-sum' },
    { lambda: 8 },
    { decoder: 'scan' },
    { variance: undefined, ebn0: 1 },
  ]) {
    await expect(simulate({ ...RUN, ...change, resume: short })).rejects.toThrow(
      `another experiment: \`${Object.keys(change)[0]}\` is`,
    );
  }
});

test('shards merge into exactly one run, in any grouping, and no frame counts twice', async () => {
  const shard = (index, count, more) => simulate({ ...RUN, frames: 1001, shard: { index, count }, ...more });
  const shards = await Promise.all(range(4).map((index) => shard(index, 4)));
  const whole = countsOf(await simulate({ ...RUN, frames: 1001 }));
  const merged = mergeResults(named(shards));
  expect([countsOf(merged.results), merged.missingShards, merged.unfinished]).toEqual([whole, [], []]);
  const partial = mergeResults(named([shards[3], shards[1]]));
  expect(partial.missingShards).toEqual(['0/4', '2/4']);
  expect(countsOf(mergeResults(named([partial.results, await shard(0, 2)])).results)).toEqual(whole);

  for (const twice of [
    [shards[1], shards[1]],
    [shards[2], await shard(0, 3)],
    [merged.results, shards[3]],
  ]) {
    expect(() => mergeResults(named(twice))).toThrow(/part 1 and part 0 would count frame \d+ .* twice/);
  }
  const stranger = await shard(1, 4, { seed: 2 });
  expect(() => mergeResults(named([shards[0], stranger]))).toThrow('part 1 is from another experiment: `seed` is 2');
  await expect(simulate({ ...RUN, resume: partial.results })).rejects.toThrow('gaps');
});

test('a comparison pairs the frames that each decoder loses', async () => {
  const options = { ...RUN, variance: 0.9, frames: 2000 };
  const [{ both, onlyFirst, onlySecond, pValue }] = await compare(options);
  expect([both + onlyFirst, both + onlySecond]).toEqual(
    (await simulate(options)).points.map(({ frameErrors }) => frameErrors),
  );
  expect([both > 0, pValue]).toEqual([true, pairedPValue(onlyFirst, onlySecond)]);
});

test('a comparison pairs false positives and bit errors too', async () => {
  const options = { ...RUN, decoder: ['sc', 'scan', 'genie-scan'], variance: 0.9, frames: 2000 };
  const [withoutCheck, { falsePositives, bitErrors }] = await compare(options);
  const [, scan, genie] = (await simulate(options)).points;
  const { both, onlyFirst, onlySecond } = falsePositives;
  expect(withoutCheck.falsePositives).toBeNull();
  expect([both + onlyFirst, both + onlySecond]).toEqual([scan.falsePositives, genie.falsePositives]);
  expect([bitErrors.first, bitErrors.second]).toEqual([scan.bitErrors, genie.bitErrors]);
  expect(bitErrors.pValue).toBeLessThan(1e-6);
});

test('the paired z-test counts the frames with no difference', () => {
  // 3, 1, 0, 0, 0 has mean 0.8 and variance 1.36, so z = 1.534.
  expectNear([meanDifferencePValue([3, 1], 5), meanDifferencePValue([2, -2], 5)], [0.125, 1], 1e-3);
});

test('a config runs again as it is, and a misspelt option is refused', () => {
  const config = resolveConfig({ crossover: [0.01], crc: 'CRC11' });
  expect(resolveConfig(JSON.parse(JSON.stringify(config)))).toEqual(config);
  expect(() => resolveConfig({ variance: 1, itterations: 3 })).toThrow('no option "itterations"');
  expect(() => resolveConfig({ crossover: 0.3, profile: 'piecewise' })).toThrow('peaks at 0.6');
});

test('format 1 results open whole, merge, and name the same frames as ever', async () => {
  const shards = [0, 1].map((index) => parseResults(saved(`shard-${index}`)));
  expect(JSON.parse(formatJson(shards[0]))).toMatchObject({ ...JSON.parse(saved('shard-0')), format: 3 });
  const { results } = mergeResults(named(shards));
  const unrevised = ({ points }) =>
    countsOf({ points: points.filter(({ decoder }) => decoderRevision(decoder) === 1) });
  expect(unrevised(await simulate({ ...results.config, backend: 'cpu' }))).toEqual(unrevised(results));
});

test('a format 1 code opens whole, and encodes as ever', () => {
  const code = parseCodeFile(saved('code'));
  expect(JSON.parse(formatCodeFile(code))).toMatchObject({ ...JSON.parse(saved('code')), format: 3 });
  expect(encode(code, [1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0]).join('')).toBe('10101011111100010010001001010110');
});

test("a range of one value that looks like MATLAB's order gets a note", () => {
  const notes = [];
  expect(parseNumberList('1:1:4,2,3:4:1', 'ebn0', (line) => notes.push(wordNote(line)))).toEqual([1, 2, 3, 4]);
  expect(notes).toEqual([expect.stringMatching(/"1:1:4" .* start:stop:step/)]);
});
