import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  compare,
  mergeResults,
  resolveConfig,
  encode,
  formatJson,
  parseCodeFile,
  parseRun,
  saveResults,
  simulate,
  wordNote,
} from '../../src/index.js';
import { fixture, workspace } from '../support/cli.js';
import { countsOf } from '../support/numbers.js';

const CPU = { backend: 'cpu', workers: 1 };
const RUN = { ...CPU, n: 64, variance: 0.8, decoder: 'sc' };
const text = (name) => readFileSync(fixture(name), 'utf8');

test.each([
  ['format-1/shard-0.json', ['n', 'decoder']],
  ['format-2/wide.json', ['mismatch', 'wide']],
  ['format-2/dci.json', ['nr', 'fading']],
  ['format-3/pilots.json', ['pilots', 'iterations']],
])('%s opens whole, and resumes to the counts of an unbroken run', async (name, given) => {
  const [saved, opened] = [JSON.parse(text(name)), parseRun(text(name))];
  expect(JSON.parse(formatJson(opened))).toMatchObject({ ...saved, format: 3 });
  expect(opened.given).toEqual(expect.arrayContaining(given));
  expect(opened.given).not.toContain('earlyStop');

  const { path, run, json } = workspace();
  copyFileSync(fixture(name), path('run.json'));
  const frames = 2 * saved.config.frames;
  await run(`simulate --out run.json --resume --frames ${frames} --backend cpu --workers 1`);
  const unbroken = await simulate({ ...opened.config, ...CPU, frames });
  expect(countsOf(json('run.json'))).toEqual(expect.arrayContaining(countsOf(unbroken)));
  expect(json('run.json').points.every(({ done }) => done)).toBe(true);
});

test('a search of format 3 opens whole, and takes another K', async () => {
  const saved = JSON.parse(text('format-3/search.json'));
  expect(JSON.parse(formatJson(parseRun(text('format-3/search.json'))))).toMatchObject({
    ...saved,
    runs: saved.runs.map((run) => ({ ...run, format: 3 })),
  });
  const { thresholds } = await simulate({ ...CPU, resume: saved, k: 24 });
  expect([thresholds.slice(0, 2), thresholds[2].k]).toEqual([saved.thresholds, 24]);
});

test.each([
  ['format-2/code.json', '1011001011', '000101000101001111101101'],
  [
    'format-3/code.json',
    '10110010111011001011',
    '011011111010110010011100100101100110001100110011011010011100000000000000000011001001011011000110001111111010',
  ],
])('%s encodes as the release that saved it did', (name, message, word) => {
  expect(encode(parseCodeFile(text(name)), Array.from(message, Number)).join('')).toBe(word);
});

test('results remember what was given, through a resume too', async () => {
  const first = await simulate({ ...RUN, decoder: 'scan', iterations: 7, frames: 10 });
  expect(first.given.toSorted()).toEqual(['decoder', 'frames', 'iterations', 'n', 'variance']);
  // Seven is also the default here, and only a limit that was given binds BP.
  const added = await simulate({ ...CPU, resume: first, decoder: ['scan', 'bp'] });
  expect([added.given, added.config.bpIterations]).toEqual([expect.arrayContaining(first.given), undefined]);
  const usual = await simulate({ ...RUN, decoder: 'scan', frames: 10 });
  expect((await simulate({ ...CPU, resume: usual, decoder: ['scan', 'bp'] })).config.bpIterations).toBe(50);
});

test('the library saves as it goes, holds the file, and resumes after an abort', async () => {
  const { path, json, folder } = workspace();
  const [out, stopping, notes] = [path('run.json'), new AbortController(), []];
  async function onProgress({ results }) {
    if (results.points[0].frames < 100) return;
    await expect(simulate({ ...RUN, out, resume: true })).rejects.toThrow('being written by another run');
    await expect(saveResults(out, results, { force: true })).rejects.toThrow('being written by another run');
    stopping.abort(new Error('stopped'));
  }
  const onNote = (note) => notes.push(wordNote(note));
  const endless = { ...RUN, frames: 1e9, batch: 50, out, signal: stopping.signal, onProgress, onNote };
  await expect(simulate(endless)).rejects.toThrow('stopped');
  expect([json('run.json').points[0].frames, notes]).toEqual([100, [`${out} is saved, and \`resume\` carries on`]]);

  await expect(simulate({ ...RUN, out })).rejects.toThrow('exists: add `resume` to carry it on, or `force`');
  const resumed = await simulate({ ...CPU, out, resume: true, frames: 300 });
  expect(countsOf(resumed)).toEqual(countsOf(await simulate({ ...RUN, frames: 300 })));
  expect([json('run.json'), readdirSync(folder)]).toEqual([JSON.parse(formatJson(resumed)), ['run.json']]);
  await expect(saveResults(out, resumed)).rejects.toThrow('exists: add `force`');
});

test.each(['format-2/dci.json', 'format-3/pilots.json'])('a merge of %s, read as plain JSON, opens again', (name) => {
  const results = JSON.parse(text(name));
  const merged = mergeResults([{ name: 'shard', results }]).results;
  expect(parseRun(formatJson(merged)).given).toEqual(
    parseRun(JSON.stringify(results)).given.filter((name) => name !== 'shard'),
  );
});

test('a saved run gives its settings to a comparison at another level, and its design point may be repeated in dB', async () => {
  const backend = 'cpu';
  const resume = await simulate({ backend, n: 64, variance: 0.7, decoder: ['sc', 'scan'], designEbn0: 2, frames: 10 });
  const compared = await compare({ backend, resume, variance: 0.8, designEbn0: 2 });
  expect(compared.map(({ variance, frames }) => [variance, frames])).toEqual([
    [0.7, 10],
    [0.8, 10],
  ]);
  expect((await simulate({ backend, resume, designEbn0: 2, frames: 20 })).points[0].frames).toBe(20);
  await expect(simulate({ backend, resume, designEbn0: 3 })).rejects.toThrow('another experiment');
});

test('a decoder that cannot take the constellation is refused before any other is counted', () => {
  expect(() => resolveConfig({ modulation: 'psk8', ebn0: 4, decoder: ['sc', 'w2scan'] })).toThrow('mixes the axes');
});
