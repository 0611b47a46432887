import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, utimesSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, start, workspace } from '../support/cli.js';

const COMMAND = 'simulate --backend cpu --workers 1 --n 64 --variance 0.8 --decoder sc';
const LOCK = '.run.json.w2scan-lock';

async function until(condition) {
  while (!condition()) await sleep(20);
}

async function endlessRun({ launch, path }, out, options) {
  const child = launch(`${COMMAND} --errors 1e12 --out ${out}`, options);
  onTestFinished(() => child.kill('SIGKILL'));
  child.said = '';
  child.stderr.on('data', (chunk) => (child.said += chunk));
  await until(() => existsSync(path(out)));
  return child;
}

test('a second writer is refused, and a killed run does not block its resume', async () => {
  const space = workspace();
  const child = await endlessRun(space, 'run.json');
  const refusal = new RegExp(`run.json is being written by another run \\(process ${child.pid} `);
  await space.refuses(`${COMMAND} --frames 10 --out run.json --force`, refusal);
  await space.refuses('simulate --out ./run.json --resume', refusal);
  child.kill('SIGKILL');
  await child.done;
  await space.run('simulate --out run.json --resume --backend cpu --frames 10');
  expect(readdirSync(space.folder)).toEqual(['run.json']);
});

test("another machine's lock holds only while it is touched", async () => {
  const { write, path, refuses, run } = workspace();
  const touch = (seconds) => utimesSync(path(LOCK), seconds, seconds);
  write(LOCK, JSON.stringify({ host: 'another-node', pid: 7 }));
  const touching = setInterval(() => touch(Date.now() / 1000), 100);
  await refuses(`${COMMAND} --frames 10 --out run.json`, /process 7 on another-node/).finally(() =>
    clearInterval(touching),
  );
  await run(`${COMMAND} --frames 10 --out run.json`);
});

test('a save that fails in mid-run warns, and the run goes on and loses nothing', async () => {
  const space = workspace();
  const { path } = space;
  mkdirSync(path('results'));
  const child = await endlessRun(space, 'results/run.json', { env: { ...process.env, TMPDIR: space.folder } });
  renameSync(path('results'), path('away'));
  await until(() => child.said.includes('the run goes on'));
  renameSync(path('away'), path('results'));
  await until(() => child.said.includes('is saved again'));
  renameSync(path('results'), path('away'));
  child.kill('SIGINT');
  const [, spare] = /the results are in (.*) instead/.exec((await child.done).stderr);
  expect(JSON.parse(readFileSync(spare, 'utf8')).points[0].frames).toBeGreaterThanOrEqual(
    space.json('away/run.json').points[0].frames,
  );
});

test("submit.sh refuses more shards than the site's arrays hold", async () => {
  const { write, path, folder } = workspace();
  write('scontrol', '#!/bin/sh\necho "MaxArraySize            = 8"\n');
  write('sbatch', '#!/bin/sh\necho 1\n');
  for (const name of ['scontrol', 'sbatch']) chmodSync(path(name), 0o755);
  const options = { cwd: folder, env: { ...process.env, PATH: `${folder}:${process.env.PATH}` } };
  const submit = (count) =>
    start('bash', [`${ROOT}/cluster/submit.sh`, 'results', count, '--variance', '1'], options).done;
  expect(await submit('9')).toMatchObject({ code: 2, stderr: expect.stringContaining('MaxArraySize of 8') });
  expect((await submit('8')).code).toBe(0);
});

test("submit.sh gives the merge the shards' account, partition and cluster, and none of their resources", async () => {
  const { write, read, path, folder } = workspace();
  write('scontrol', '#!/bin/sh\n');
  write('sbatch', '#!/bin/sh\necho "$@" >> calls\necho "7;north"\n');
  for (const name of ['scontrol', 'sbatch']) chmodSync(path(name), 0o755);
  const SHARD_OPTIONS = '-A radio --gpus=1 --partition=long -c 8 -Mnorth,south';
  const env = { ...process.env, SHARD_OPTIONS, PATH: `${folder}:${process.env.PATH}` };
  await start('bash', [`${ROOT}/cluster/submit.sh`, 'results', '4', '--variance', '1'], { cwd: folder, env }).done;
  expect(read('calls').split('\n')[1]).toMatch(/afterany:7 \S+ -A radio --partition=long --clusters=north \S+merge/);
});
