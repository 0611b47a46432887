// Kills a saved run a hundred times at random moments. Resumed to its end, it must have the counts of an unbroken run.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { report } from '../verify-support.js';

const KILLS = 100;
const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
const RUNS = {
  plain: '--n 64 --variance 0.8 --decoder w2scan',
  importance: '--n 64 --variance 0.4 --lambda 8 --decoder scan --sampling importance',
};

async function killAndResume(folder, flags) {
  const launch = (more) =>
    spawn(process.execPath, [CLI, 'simulate', ...`${flags} ${more}`.split(' ')], {
      cwd: folder,
      stdio: ['ignore', 'ignore', 'ignore'],
    });
  const pointOf = (name) =>
    existsSync(join(folder, name)) && JSON.parse(readFileSync(join(folder, name), 'utf8')).points[0];
  const saved = () => pointOf('run.json')?.frames ?? 0;
  for (let kill = 0; kill < KILLS; kill++) {
    const before = saved();
    const child = launch('--frames 1e12 --batch 200 --out run.json --resume');
    const ended = once(child, 'close');
    // Two kills in three wait for a new save; the third may hit the start.
    while (kill % 3 !== 1 && saved() === before && child.exitCode === null) await sleep(20);
    await sleep(400 * Math.random());
    child.kill('SIGKILL');
    if ((await ended)[1] !== 'SIGKILL') return `start ${kill + 1} ended by itself`;
    if (saved() < before) return `kill ${kill + 1} lost saved frames`;
  }
  const frames = saved() + 1000;
  for (const out of ['run.json', 'whole.json']) await once(launch(`--frames ${frames} --out ${out} --resume`), 'close');
  const [resumed, whole] = ['run.json', 'whole.json'].map((name) => JSON.stringify({ ...pointOf(name), seconds: 0 }));
  if (saved() !== frames || resumed !== whole) return `it has ${resumed}, and an unbroken run ${whole}`;
  return readdirSync(folder).length > 2 ? `it left ${readdirSync(folder)}` : undefined;
}

export default async function kills(backend) {
  for (const [name, flags] of Object.entries(RUNS)) {
    const folder = mkdtempSync(join(tmpdir(), 'w2scan-kills-'));
    const problem = await killAndResume(folder, `--backend ${backend.info.kind} --workers 1 ${flags}`);
    rmSync(folder, { recursive: true });
    report(!problem, `${KILLS} kills, ${name} sampling`, problem ?? 'the counts are those of an unbroken run');
  }
}
