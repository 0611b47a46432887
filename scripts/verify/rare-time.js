// The time that importance sampling takes to know a rate near 10⁻⁶ within ±25%, against plain sampling's.
import { simulate } from '../../dist/node/index.js';
import { report } from '../verify-support.js';

const POINT = { decoder: 'hmm-scl', list: 8, crc: 'crc24c', variance: 0.33, permutation: 1 };
const PRECISION = 0.25;
/** The fewest whose exact 95% interval is that narrow. */
const PLAIN_ERRORS = 77;
const PLAIN_SECONDS = 20;
const SEEDS = 9;
const LEAST_RATIO = 50;

const isPrecise = ({ trusted, fer, ferInterval }) =>
  trusted && ferInterval.every((end) => Math.abs(end / fer - 1) <= PRECISION);

/** By the wall clock, so the construction and the trial run count too. */
async function runUntilPrecise(backend, seed) {
  const [started, enough] = [performance.now(), new AbortController()];
  let point;
  const onProgress = ({ results }) => {
    [point] = results.points;
    if (isPrecise(point)) enough.abort();
  };
  const options = { ...POINT, backend, seed, sampling: 'importance', errors: 1e6, signal: enough.signal, onProgress };
  await simulate(options).catch((error) => {
    if (!enough.signal.aborted) throw error;
  });
  return { ...point, seconds: (performance.now() - started) / 1000 };
}

export default async function rareTime(backend) {
  const [plain] = (await simulate({ ...POINT, backend, time: PLAIN_SECONDS })).points;
  const runs = [];
  for (let seed = 1; seed <= SEEDS; seed++) runs.push(await runUntilPrecise(backend, seed));
  const total = (value) => runs.reduce((sum, run) => sum + value(run), 0);
  const fer = total((run) => run.fer * run.frames) / total((run) => run.frames);
  const plainSeconds = (PLAIN_ERRORS / fer / plain.frames) * plain.seconds;
  const ratio = plainSeconds / (total((run) => run.seconds) / SEEDS);
  const times = runs.map(({ seconds }) => seconds.toFixed(0)).join(', ');
  report(
    ratio >= LEAST_RATIO,
    `±25% at FER ${fer.toExponential(2)}`,
    `${ratio.toFixed(0)} times as quick on average: ${times} s, where plain sampling's speed implies ${plainSeconds.toFixed(0)} s`,
  );
}
