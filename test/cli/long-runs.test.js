import { existsSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CLI, start, workspace } from '../support/cli.js';
import { countsOf, range, sum, uniforms } from '../support/numbers.js';
import { areGone, descendants, until } from '../support/processes.js';

const KILLS = 10;
const framesOf = ({ points }) => sum(points.map(({ frames }) => frames));

test.each([
  ['cpu', 'w2scan', 500],
  ['gpu', 'sc', 100],
])('on the %s, ten kills at random moments change no count, and leave no browser', async (backend, decoder, batch) => {
  const { launch, run, json, path, folder } = workspace();
  const command = `simulate --backend ${backend} --n 64 --variance 0.8 --decoder ${decoder} --batch ${batch}`;
  const next = uniforms(1);
  let counted = 0;
  for (const kill of range(KILLS)) {
    // The run has no end in reach, so every kill hits it at work; all but the first few wait for a new save.
    const child = launch(`${command} --errors 1e12 --out run.json --resume`);
    await until(() => existsSync(path('run.json')) && (kill % 3 === 1 || framesOf(json('run.json')) > counted));
    await sleep(300 * next());
    const browser = descendants(child.pid);
    child.kill('SIGKILL');
    await child.done;
    await until(() => areGone(browser));
    expect(framesOf(json('run.json'))).toBeGreaterThanOrEqual(counted);
    counted = framesOf(json('run.json'));
  }
  const limit = `--errors ${json('run.json').points[0].frameErrors + 100}`;
  await run(`simulate --out run.json --resume --backend ${backend} ${limit}`);
  expect(countsOf(json('run.json'))).toEqual(
    countsOf(JSON.parse((await run(`${command.replace(/ --batch.*/, '')} ${limit} --json`)).stdout)),
  );
  expect(readdirSync(folder)).toEqual(['run.json']);
});

test('a killed browser and a killed GPU process are replaced, and change no count', async () => {
  const { launch, run, json, path } = workspace();
  const command = 'simulate --backend gpu --runtime chrome --n 64 --variance 0.8 --decoder sc';
  const child = launch(`${command} --batch 100 --errors 1e12 --out run.json`);
  const countsMore = async () => {
    await sleep(400);
    const before = existsSync(path('run.json')) ? framesOf(json('run.json')) : 0;
    await until(() => existsSync(path('run.json')) && framesOf(json('run.json')) > before);
  };
  for (const isVictim of [({ parent }) => parent === child.pid, ({ args }) => args.includes('--type=gpu-process')]) {
    await countsMore();
    process.kill(descendants(child.pid).find(isVictim).pid, 'SIGKILL');
  }
  await countsMore();
  const browser = descendants(child.pid);
  child.kill('SIGINT');
  const { code, stderr } = await child.done;
  expect(code).toBe(130);
  expect(stderr).toMatch(/browser was lost[^]*device was lost[^]*run.json is saved/);
  await until(() => areGone(browser));
  expect(countsOf(json('run.json'))).toEqual(
    countsOf(JSON.parse((await run(`${command} --frames ${framesOf(json('run.json'))} --json`)).stdout)),
  );
});

test("another experiment's file is never written over, and a write that finds no room leaves the last good one", async () => {
  const { run, refuses, read, write, folder } = workspace();
  const command = 'simulate --backend cpu --n 64 --variance 0.8 --frames 100 --out run.json';
  await run(command);
  const before = read('run.json');
  await refuses(command, /run.json exists: add --resume/);
  await refuses(`${command} --resume --k 20`, /run.json is from another experiment: --k is 32 there and 20 here/);
  write('notes.json', 'not results');
  await refuses(`${command.replace('run.json', 'notes.json')} --resume`, /notes.json: it is no results file/);

  // A limit on file size fails a write just as a full disk does.
  const limited = `trap '' XFSZ; ulimit -f 1; exec "$0" "$1" ${command.replace('100', '200')} --resume`;
  const { code, stderr } = await start('sh', ['-c', limited, process.execPath, CLI], { cwd: folder }).done;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/cannot write run.json: the disk is full/)]);
  expect([read('run.json'), readdirSync(folder).sort()]).toEqual([before, ['notes.json', 'run.json']]);
});

test('more files are read than may be open at once', async () => {
  const { folder, run } = workspace();
  await run('simulate --backend cpu --n 64 --variance 0.8 --decoder sc --frames 10 --out run.json');
  const command = `ulimit -n 128; "$0" "$1" plot ${'run.json '.repeat(200)} --format csv`;
  const { code, stdout } = await start('bash', ['-c', command, process.execPath, CLI], { cwd: folder }).done;
  expect([code, stdout.trim().split('\n').length]).toEqual([0, 201]);
});
