import { mkdirSync, renameSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { compare, formatJson, mergeResults, openBackend, parseRun, simulate } from '../../src/index.js';
import { workspace } from '../support/cli.js';
import { countsOf } from '../support/numbers.js';

const CPU = { backend: 'cpu', workers: 1 };
const RUN = { ...CPU, n: 64, variance: 0.5, decoder: 'sc', frames: 100 };
const FLAGS = '--profile mine --n 64 --variance 0.5 --decoder sc --frames 100 --backend cpu --workers 1';

const moduleOf = (factor, head = '') =>
  `${head}\nexport const mine = { name: 'mine', variances: ({ length, meanVariance }) => new Array(length).fill(meanVariance * ${factor}) };`;
const profileOf = (factor) => ({
  name: 'mine',
  variances: ({ length, meanVariance }) => new Array(length).fill(meanVariance * factor),
});

test('the command resumes and merges a plug-in that has moved, and none that was edited', async () => {
  const { run, refuses, write, read, json, path } = workspace();
  write('mine.mjs', moduleOf(1));
  await run(`simulate --plugin mine.mjs ${FLAGS} --shard 0/2 --out 0.json`);
  mkdirSync(path('moved'));
  renameSync(path('mine.mjs'), path('moved/same.mjs'));
  write('mine.mjs', moduleOf(2));
  await run(`simulate --plugin mine.mjs ${FLAGS} --shard 1/2 --out 1.json`);
  const [before, resume] = [read('0.json'), 'simulate --out 0.json --resume --frames 200 --backend cpu --plugin'];
  await refuses(`${resume} mine.mjs`, /profile mine has been edited since 0.json counted with it/);
  await refuses('merge 0.json 1.json', /1.json was counted with another version of your own mine/);
  expect(read('0.json')).toBe(before);
  await run(`${resume} moved/same.mjs`);
  expect(json('0.json').points[0].frames).toBe(100);
});

test.each([
  ['a constant', (factor) => ({ 'mine.mjs': moduleOf('FACTOR', `const FACTOR = ${factor};`) })],
  [
    'an imported helper',
    (factor) => ({
      'mine.mjs': moduleOf('factor()', "import { factor } from './helper.mjs';"),
      'helper.mjs': `export const factor = () => ${factor};`,
    }),
  ],
  [
    'a table that it reads',
    (factor) => ({
      'mine.mjs': moduleOf(
        'FACTOR',
        "import { readFileSync } from 'node:fs';\nconst FACTOR = +readFileSync(new URL('./table.txt', import.meta.url));",
      ),
      'table.txt': String(factor),
    }),
  ],
])('an edit to %s is refused on resume, and a new run on the same threads has it', async (_, filesOf) => {
  const { write, path } = workspace();
  const backend = await openBackend(CPU);
  onTestFinished(() => backend.close());
  const edit = (factor) => Object.entries(filesOf(factor)).forEach((file) => write(...file));
  const plugin = { backend, plugin: path('mine.mjs') };
  edit(1);
  const resume = await simulate({ ...RUN, ...plugin, profile: 'mine' });
  edit(2);
  await expect(simulate({ ...plugin, resume, frames: 200 })).rejects.toThrow('mine has been edited');
  const louder = await simulate({ ...RUN, ...plugin, profile: 'mine' });
  expect(countsOf(louder)).toEqual(countsOf(await simulate({ ...RUN, profile: profileOf(2) })));
  edit(1);
  expect(countsOf(await simulate({ ...plugin, resume, frames: 200 }))).toEqual(
    countsOf(await simulate({ ...RUN, profile: profileOf(1), frames: 200 })),
  );
});

test.each([
  ['profile', profileOf],
  ['channel', (factor) => ({ name: 'mine', llrs: ({ symbols, normal }) => symbols.map((x) => x + factor * normal()) })],
  [
    'decoder',
    (factor) => ({ name: 'mine', base: 'scan', estimate: ({ zSquared }) => zSquared.map((z) => z + factor) }),
  ],
  ['decoder', (factor) => ({ name: 'mine', decode: ({ llr, code }) => llr.slice(-code.k).map((x) => x < factor) })],
])('a %s given as an object is known by the variables that it uses: %#', async (option, partOf) => {
  const shardOf = (index, factor) => simulate({ ...RUN, [option]: partOf(factor), shard: { index, count: 2 } });
  const [first, same, other] = [await shardOf(0, 1), await shardOf(1, 1), await shardOf(1, 2)];
  const merge = (...all) => mergeResults(all.map((results) => ({ name: 'a shard', results }))).results;
  expect(() => merge(first, other)).toThrow('another version of your own mine');
  const resume = parseRun(formatJson(merge(first, same)));
  await expect(simulate({ ...CPU, resume, [option]: partOf(2) })).rejects.toThrow('mine has been edited');
  expect((await simulate({ ...CPU, resume, [option]: partOf(1), frames: 150 })).points[0].frames).toBe(150);
});

test('a search and a comparison refuse an edited part too', async () => {
  const search = await simulate({ ...CPU, n: 64, decoder: 'sc', profile: profileOf(1), targetFer: 0.3, errors: 10 });
  await expect(simulate({ ...CPU, resume: search, profile: profileOf(2) })).rejects.toThrow('has been edited');
  const resume = await simulate({ ...RUN, decoder: ['sc', 'scan'], profile: profileOf(1) });
  await expect(compare({ ...CPU, resume, profile: profileOf(2) })).rejects.toThrow('has been edited');
});

test('a run without hashes resumes, and is bound from then on', async () => {
  const { partHashes, ...old } = await simulate({ ...RUN, profile: profileOf(1) });
  // Files keep these, so no release may work them out otherwise.
  expect(partHashes.mine.outputs).toBe('16d16dc5');
  const resume = await simulate({ ...CPU, resume: parseRun(formatJson(old)), profile: profileOf(1), frames: 200 });
  expect([resume.points[0].frames, resume.partHashes]).toEqual([200, partHashes]);
});

test('a part that has counted nothing may be mended, and one that draws its own numbers resumes', async () => {
  const out = workspace().path('run.json');
  await expect(simulate({ ...RUN, out, profile: profileOf(NaN) })).rejects.toThrow('returned NaN');
  const profile = { name: 'mine', variances: ({ length }) => Array.from({ length }, Math.random) };
  await simulate({ ...RUN, out, profile, resume: true });
  expect((await simulate({ ...CPU, out, profile, resume: true, frames: 200 })).points[0].frames).toBe(200);
});
