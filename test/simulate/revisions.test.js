import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  compare,
  curvesOfResults,
  decoderRevision,
  formatJson,
  formatResultsCsv,
  formatTrace,
  mergeResults,
  parseResults,
  pointTitle,
  simulate,
} from '../../src/index.ts';
import { fixture, workspace } from '../support/cli.js';
import { countsOf } from '../support/numbers.js';

const text = (index) => readFileSync(fixture(`format-1/tracker-shard-${index}.json`), 'utf8');
const old = (index) => parseResults(text(index));
const run = (config, more) => simulate({ ...config, backend: 'cpu', workers: 1, ...more });
const merged = (...documents) => mergeResults(documents.map((results, i) => ({ name: `part ${i}`, results })));
const isOld = ({ decoder, revision = 1 }) => revision !== decoderRevision(decoder);
const oldCounts = ({ points }) => countsOf({ points: points.filter(isOld) });
const newCounts = ({ points }) => countsOf({ points: points.filter((point) => !isOld(point)) });

test('a run of earlier decoders opens whole, and merges', () => {
  expect(JSON.parse(formatJson(old(0)))).toMatchObject({ ...JSON.parse(text(0)), format: 3 });
  const { results, missingShards, unfinished } = merged(old(0), old(1));
  expect([results.format, missingShards, unfinished, oldCounts(results).length]).toEqual([3, [], [], 4]);
  expect(results.points.map(({ frameErrors }) => frameErrors)).toEqual(
    old(0).points.map(({ frameErrors }, i) => frameErrors + old(1).points[i].frameErrors),
  );
});

test.each([
  ['parsed', old(0)],
  ['plain JSON', JSON.parse(text(0))],
])('resuming (%s) keeps the earlier counts, and starts the new decoder from the first frame', async (_, resume) => {
  const resumed = await run(resume.config, { frames: 600, resume });
  expect(oldCounts(resumed)).toEqual(oldCounts(old(0)));
  expect(newCounts(resumed)).toEqual(countsOf(await run(old(0).config, { frames: 600 })));
  expect([resumed.format, resumed.points.every(({ done }) => done)]).toEqual([3, true]);
  const reopened = parseResults(formatJson(resumed));
  expect(reopened).toEqual(resumed);
  const further = await run(resume.config, { frames: 700, variance: [0.7], resume: reopened });
  expect([oldCounts(further), newCounts(further).length]).toEqual([oldCounts(old(0)), 9]);
  expect(parseResults(formatJson(further))).toEqual(further);
});

test('a merge adds each revision to its own kind only', async () => {
  const fresh = await run(old(1).config);
  const { results, missingShards } = merged(old(0), fresh);
  expect(missingShards).toEqual([]);
  expect(oldCounts(results)).toEqual(oldCounts(old(0)));
  expect(newCounts(results).map(({ frames }) => frames)).toEqual([400, 200, 200, 400, 200, 200]);

  const both = await Promise.all([0, 1].map((index) => run(old(index).config, { resume: old(index) })));
  const whole = merged(...both).results;
  expect(oldCounts(whole)).toEqual(oldCounts(merged(old(0), old(1)).results));
  expect(newCounts(whole)).toEqual(countsOf(await run(whole.config)));
});

test('the counts of a later revision are kept apart too', async () => {
  const later = await run(old(0).config, { decoder: 'sc', list: undefined });
  for (const point of later.points) point.revision = 99;
  const resumed = await run(later.config, { resume: parseResults(formatJson(later)) });
  expect(resumed.points.map(({ revision, frames }) => [revision, frames])).toEqual([
    [99, 200],
    [undefined, 200],
    [99, 200],
    [undefined, 200],
  ]);
});

test("a comparison runs this version's decoders, whatever the run holds", async () => {
  const options = { ...old(0).config, backend: 'cpu', workers: 1 };
  expect(await compare({ ...options, resume: old(0) })).toEqual(await compare(options));
});

test('curves, CSV and traces name the revision', async () => {
  const results = await run(old(0).config, { frames: 500, resume: old(0) });
  expect(curvesOfResults(results).map(({ label, points }) => `${label} ${points.length}`)).toEqual([
    'SC 2',
    'HMM-SCAN (rev. 1) 2',
    'HMM-SCAN 2',
    'HMM-SCL-4 (rev. 1) 2',
    'HMM-SCL-4 2',
  ]);
  const [header, ...rows] = formatResultsCsv([{ name: 'run', results }])
    .split('\n')
    .map((row) => row.split(','));
  expect(rows.slice(1, 3).map((row) => Number(row[header.indexOf('revision')]))).toEqual([
    1,
    decoderRevision('hmm-scan'),
  ]);
  expect(formatTrace(results, { decoder: 'hmm-scan' })).toMatch(/HMM-SCAN\n[^]* 250 /);
  expect(formatTrace(results, { decoder: 'hmm-scan', revision: 1 })).toMatch(/HMM-SCAN \(rev. 1\)\n[^]* 200 /);
  expect(formatTrace(old(0), { decoder: 'hmm-scan' })).toContain('(rev. 1)');
});

test('the commands say which counts are of an earlier decoder', async () => {
  const { run, write } = workspace();
  const said = /HMM-SCAN \(rev. 1\), HMM-SCL-4 \(rev. 1\): counted by an earlier revision/;
  for (const index of [0, 1]) write(`${index}.json`, text(index));
  const resumed = await run('simulate --out 0.json --resume --backend cpu --workers 1');
  expect(resumed.stdout).toMatch(/^HMM-SCAN \(rev. 1\) .*\nHMM-SCAN {2}/m);
  const traces = await run('plot 0.json --out t.txt');
  expect(traces.stderr).toContain('t-hmm-scan-rev1.txt, t-hmm-scan.txt');
  for (const { stderr } of [resumed, traces, await run('merge 0.json 1.json')]) expect(stderr).toMatch(said);
});

test('on erasures, counts of a SCAN that let guesses pass stay apart, and those of SC carry on', async () => {
  const resume = parseResults(readFileSync(fixture('erasures-revision-1.json'), 'utf8'));
  const resumed = await run(resume.config, { frames: 3000, resume });
  const rows = resumed.points.map((point) => [pointTitle(point), point.frames, point.falsePositives, point.done]);
  expect(rows).toEqual([
    ['SC', 3000, 0, true],
    ['SCAN (rev. 1)', 2000, 20, true],
    ['SCAN', 3000, 0, true],
  ]);
  expect(parseResults(formatJson(resumed))).toEqual(resumed);
  expect(curvesOfResults(resumed).map(({ label }) => label)).toEqual(rows.map(([title]) => title));
  expect(formatTrace(resumed, { decoder: 'scan' })).not.toMatch(/rev/i);
  expect(formatTrace(resume, { decoder: 'scan' })).toMatch(/Decoder revision += 1/);
  expect([decoderRevision('scan'), decoderRevision('scan', resumed.points[2])]).toEqual([1, 2]);
});
