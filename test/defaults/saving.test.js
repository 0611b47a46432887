import { copyFileSync, existsSync, linkSync, lstatSync, readdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compare, formatJson, parseRun, saveFile, saveResults, simulate } from '../../src/index.js';
import { CLI, fixture, start, workspace } from '../support/cli.js';
import { countsOf } from '../support/numbers.js';
import { until } from '../support/processes.js';

const CPU = { backend: 'cpu', workers: 1 };
const RUN = { ...CPU, n: 64, variance: 0.8, decoder: 'sc' };
const FLAGS = '--backend cpu --workers 1 --n 64 --variance 0.8';
const PLUGIN = `import { level } from './helper.mjs';
export const mine = { name: 'mine', variances: ({ length }) => Array(length).fill(level) };`;

/** A folder with a file of each kind, and a check that they are still all that it holds. */
function stocked() {
  const space = workspace();
  const { write, read, path, folder } = space;
  write('mine.mjs', PLUGIN);
  write('helper.mjs', 'export const level = 0.5;');
  write('bits.csv', '0,1,1,0\n');
  write('order.pc', '4\nawgn\n*\n3 2 1 0\n');
  copyFileSync(fixture('format-3/code.json'), path('code.json'));
  copyFileSync(fixture('format-3/pilots.json'), path('run.json'));
  write('sorted.json', JSON.stringify(Object.fromEntries(Object.entries(space.json('run.json')).sort())));
  linkSync(path('mine.mjs'), path('hard.csv'));
  symlinkSync('run.json', path('soft.svg'));
  symlinkSync('.', path('here'));
  symlinkSync('new.csv', path('dangling.csv'));
  symlinkSync('y.sigmf-meta', path('dangling-meta.csv'));
  const all = () => readdirSync(folder).map((name) => [name, /^(here|dangling)/.test(name) || read(name)]);
  const before = all();
  return { ...space, expectUntouched: () => expect(all()).toEqual(before) };
}

test('no command replaces an input, even by force, or writes one file twice', async () => {
  const { refuses, expectUntouched } = stocked();
  const [own, send] = ['--plugin mine.mjs --profile mine', 'transmit bits.csv --n 4 --variance 1 --backend cpu'];
  await Promise.all([
    refuses(`simulate ${FLAGS} ${own} --frames 1 --out mine.mjs --force`, /mine.mjs is also an input/),
    refuses(`simulate ${FLAGS} ${own} --frames 1 --out helper.mjs`, /helper.mjs is also an input/),
    refuses(`${send} ${own} --out hard.csv --force`, /hard.csv is also an input/),
    refuses('plot run.json --out soft.svg --force', /soft.svg is also an input/),
    refuses(`${send} --out new.csv --track here/new.csv`, /two outputs/),
    refuses(`${send} --out new.csv --track dangling.csv`, /two outputs/),
    refuses(`${send} --out y.sigmf-data --track dangling-meta.csv`, /two outputs/),
  ]);
  expectUntouched();
});

test('a saved code or results are replaced only by force, whatever is written', async () => {
  const { refuses, run, json, expectUntouched } = stocked();
  await Promise.all([
    refuses('construct --n 8 --out code.json', /code.json holds a code: .*--force/),
    refuses('construct --n 8 --out order.pc', /order.pc holds a code/),
    refuses('plot run.json --format svg --out code.json', /code.json holds a code/),
    refuses('encode bits.csv --n 8 --k 4 --out sorted.json', /sorted.json holds a run's results/),
  ]);
  expectUntouched();
  await run('construct --n 8 --out code.json --force');
  expect(json('code.json').n).toBe(8);
});

test('the library keeps to the same rules', async () => {
  const { path, read, expectUntouched } = stocked();
  const own = { ...RUN, frames: 1, plugin: path('mine.mjs'), profile: 'mine' };
  await expect(simulate({ ...own, out: path('hard.csv'), force: true })).rejects.toThrow('is also an input');
  await expect(saveResults(path('mine.mjs'), await simulate(own), { force: true })).rejects.toThrow('also an input');
  await expect(saveFile(path('soft.svg'), '<svg/>')).rejects.toThrow("holds a run's results");
  await expect(saveFile(path('code.json'), '<svg/>')).rejects.toThrow('holds a code');
  expectUntouched();
  await saveFile(path('soft.svg'), '<svg/>', { force: true });
  const [long, short] = ['a'.repeat(1e6), 'b'];
  await Promise.all([long, short].map((text) => saveFile(path('dangling.csv'), text)));
  expect([read('run.json'), lstatSync(path('dangling.csv')).isSymbolicLink()]).toEqual(['<svg/>', true]);
  expect([long, short].includes(read('new.csv'))).toBe(true);
});

test('a figure that finds no room leaves the file as it was', async () => {
  const { folder, expectUntouched } = stocked();
  const limited = 'ulimit -f 1; exec "$0" "$1" plot run.json --format svg --out code.json --force';
  const { code, stderr } = await start('sh', ['-c', limited, process.execPath, CLI], { cwd: folder }).done;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/the disk is full/)]);
  expectUntouched();
});

test('Ctrl-C prints the counts so far as JSON, and they resume', async () => {
  const { launch, path, json } = workspace();
  const child = launch(`simulate ${FLAGS} --decoder sc --errors 1e12 --batch 100 --out run.json --json`);
  await until(() => existsSync(path('run.json')) && json('run.json').points[0].frames > 0);
  // Under npx or timeout, one key press comes as two signals.
  for (const signal of ['SIGINT', 'SIGTERM']) child.kill(signal);
  const { code, stdout } = await child.done;
  expect([[130, 143].includes(code), JSON.parse(stdout)]).toEqual([true, json('run.json')]);
  const resume = parseRun(stdout);
  const frames = resume.points[0].frames + 100;
  expect(countsOf(await simulate({ ...CPU, resume, frames }))).toEqual(countsOf(await simulate({ ...RUN, frames })));
});

test('an abort rejects with its reason, which has the counts so far of that run', async () => {
  const stopping = new AbortController();
  const { signal } = stopping;
  const onProgress = ({ results }) => void (results.points[0].frames === 100 && stopping.abort());
  const stopped = await simulate({ ...RUN, frames: 300, batch: 50, signal, onProgress }).catch((error) => error);
  expect([stopped === signal.reason, stopped.results.points[0].frames]).toEqual([true, 100]);
  const resume = await simulate({ ...CPU, resume: stopped.results });
  expect(countsOf(resume)).toEqual(countsOf(await simulate({ ...RUN, frames: 300 })));

  const second = await simulate({ ...CPU, resume, signal }).catch((error) => error);
  expect([second.name, second.results, stopped.results.points[0].frames]).toEqual(['AbortError', resume, 100]);
});

test('an aborted search resumes to the thresholds of an unbroken one', async () => {
  const [stopping, search] = [new AbortController(), { ...CPU, n: 64, decoder: 'sc', targetFer: 0.1, errors: 20 }];
  const onProgress = ({ results }) => void (results.runs[0].points.length > 1 && stopping.abort());
  const { results } = await simulate({ ...search, signal: stopping.signal, onProgress }).catch((error) => error);
  const resumed = await simulate({ ...CPU, resume: parseRun(formatJson(results)) });
  expect(resumed.thresholds).toEqual((await simulate(search)).thresholds);
});

test('an aborted comparison covers the frames that both decoders have had', async () => {
  const stopping = new AbortController();
  let calls = 0;
  const decode = ({ llr, code }) => (++calls === 120 && stopping.abort(), llr.slice(-code.k).map((x) => x < 0));
  const options = { ...RUN, decoder: ['sc', { name: 'mine', decode }], batch: 50 };
  const { results } = await compare({ ...options, frames: 500, signal: stopping.signal }).catch((error) => error);
  expect(results).toEqual(await compare({ ...options, frames: 100 }));
});

test('a repeated flag is refused if it would drop a value', async () => {
  const { refuses, run } = workspace();
  await Promise.all([
    refuses('simulate --ebn0 1 --ebn0 2', /--ebn0 is given twice, .*: give it once, with commas/),
    refuses('construct --n 8 --n=16', /--n is given twice, .*: give it once\n/),
    refuses('decode y.csv --wide --no-wide', /--wide is given twice/),
    refuses('plot run.json --format svg --format csv', /--format is given twice/),
    run('construct --n 8 --n 8 --systematic --systematic'),
  ]);
});
