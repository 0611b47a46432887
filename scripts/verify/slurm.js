// Runs the recipe of cluster/ under a real Slurm, as it stands and on the CPU back end.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { openBackend } from '../../dist/node/index.js';
import { withSlurm } from '../private-slurm.js';
import { report } from '../verify-support.js';

const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
const SUBMIT = fileURLToPath(new URL('../../cluster/submit.sh', import.meta.url));
const RUN = '--n 256 --variance 0.5,0.6 --decoder sc,w2scan --precision 32 --frames 5000'.split(' ');
const SHARDS = [0, 1, 2];
const COUNTS = ['frames', 'frameErrors', 'bitErrors', 'falsePositives', 'iterations'];

const countsOf = (text) => JSON.parse(text).points.map((point) => COUNTS.map((count) => point[count]));

async function submit({ env, ask, allEnded }, folder, flags) {
  const said = execFileSync(SUBMIT, [folder, `${SHARDS.length}`, ...RUN, ...flags], { env: { ...env, W2SCAN: CLI } });
  await allEnded();
  const array = /\d+/.exec(said)[0];
  const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');
  return {
    states: ask('squeue', '--array', '--states=all', '--format=%T', `--jobs=${array}`).split('\n'),
    logs: SHARDS.map((shard) => read(`shard-${shard}.log`).trim()),
    merged: read('merged.json'),
  };
}

const allAre = (states, wanted) => isDeepStrictEqual(states, Array(SHARDS.length).fill(wanted));

function reportCounts(name, { states, merged }, backend) {
  const whole = countsOf(execFileSync(CLI, ['simulate', ...RUN, '--backend', backend, '--json'], { stdio: 'pipe' }));
  const isSame = Boolean(merged) && isDeepStrictEqual(countsOf(merged), whole);
  const detail = `shards ${states}; the merge ${isSame ? 'has' : 'lacks'} one run's counts, with ${whole.map(([, errors]) => errors)} errors`;
  report(allAre(states, 'COMPLETED') && isSame, name, detail);
}

function reportRefusal({ states, logs, merged }) {
  const isRefused = allAre(states, 'FAILED') && !merged && logs.every((log) => /^w2scan: .*no hardware/.test(log));
  report(isRefused, 'Slurm, a node with no card fails', `shards ${states}; ${logs[0]}`);
}

export default async function slurm(backend) {
  // The jobs open their own back ends, so once is enough.
  if (backend.info.kind !== 'cpu') return;
  const best = await openBackend();
  await best.close();
  const folder = mkdtempSync(join(tmpdir(), 'w2scan-slurm-'));
  await withSlurm(folder, async (slurm) => {
    const asItStands = await submit(slurm, join(folder, 'card'), []);
    if (best.info.kind === 'gpu') reportCounts('Slurm, on the card', asItStands, 'card');
    else reportRefusal(asItStands);
    reportCounts('Slurm, on the CPU', await submit(slurm, join(folder, 'cpu'), ['--backend', 'cpu']), 'cpu');
  }).finally(() => rmSync(folder, { recursive: true }));
}
