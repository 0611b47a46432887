import { expect, test } from 'vitest';
import { withBackend } from '../../src/api/open-backend.ts';
import { watchingHost } from '../../src/backend/host-notice.ts';
import { simulateTask } from '../../src/backend/tasks/simulate.ts';
import { stationaryChannel } from '../../src/channel/channel.ts';
import { longestSubmission } from '../../src/cli/bench/card-model.ts';
import { CountingCommands } from '../../src/gpu/counting-commands.ts';
import { Scheduler } from '../../src/gpu/scheduler.ts';
import { StageTimer } from '../../src/gpu/stage-timer.ts';
import { makeCode, openBackend, simulate } from '../../src/index.ts';
import { JobSizes } from '../../src/simulate/job-sizes.ts';
import { range, sum } from '../support/numbers.js';

const scanJob = async (n, k) => ({
  ...{ code: await makeCode({ n, k }), channel: stationaryChannel('awgn', 0.5), assumedNoise: 0.5, seed: 1, stride: 1 },
  decoder: { name: 'scan', rule: 'exact', iterations: 5, earlyStop: true, alpha: 1, list: 1 },
});

test('every layout gives the same counts, with a pool and without', async () => {
  const job = await scanJob(128, 48);
  const channel = { ...job.channel, profile: 'piecewise', lambda: 24 };
  const run = async (engine) => {
    const backend = await openBackend({ backend: 'gpu', estimateOn: 'gpu', boundsChecks: false, ...engine });
    const decoder = { ...job.decoder, name: 'w2scan' };
    const { costs, ...tally } = await backend
      .simulate({ ...job, channel, decoder, first: 0, frames: 1500, listFailures: true, measureCosts: true })
      .finally(backend.close);
    return { tally, hasPooled: 'pack' in costs.stages };
  };
  const { tally, hasPooled } = await run({});
  expect([tally.frameErrors > 5, hasPooled]).toEqual([true, false]);
  for (const layout of ['software', 'hardware', 'teams'])
    expect(await run({ layout, gpuMemory: 0.006 }), layout).toEqual({ tally, hasPooled: true });
});

test('few failures share a pool, and frames that overflow it are drawn again', async () => {
  const allowance = { bytes: 2 ** 22, bindingBytes: 2 ** 22 };
  const scheduler = new Scheduler({ estimateOn: 'gpu', layout: 'hardware', allowance });
  const iterationsOf = (frame) => (frame >= 40_000 || frame % 50 === 0 ? 2 + (frame % 3) : 1);
  const commands = new CountingCommands(iterationsOf);
  const job = await scanJob(64);
  const run = async (first) => {
    commands.readBacks = 0;
    const { iterations } = await scheduler.run(simulateTask({ ...job, first, frames: 20_000 }), commands);
    expect(iterations).toBe(sum(range(20_000, first).map(iterationsOf)));
    return commands.readBacks;
  };
  await run(0);
  expect(await run(20_000)).toBe(1);
  expect(await run(40_000)).toBeGreaterThan(8);
});

test.each([0, 0.1, 1.2])('jobs that each wait %f s grow until the waits are hidden', async (wait) => {
  const [speed, concurrency] = [8000, 2];
  const sizes = new JobSizes({ info: { kind: 'gpu', software: true }, concurrency }, await scanJob(1024));
  let [now, frames, idleFrom] = [0, 0, 0];
  const running = [];
  while (now < 12 || running.length > 0) {
    while (now < 12 && running.length < concurrency) {
      const size = sizes.next(12 - now, Infinity);
      idleFrom = Math.max(idleFrom, now) + size / speed;
      running.push({ size, end: idleFrom + wait, start: now, counted: frames });
    }
    const { size, end, start, counted } = running.shift();
    [now, frames] = [end, frames + size];
    sizes.measure(frames - counted, now - start, wait);
  }
  expect(frames / now / speed).toBeGreaterThan(0.75);
  expect(now).toBeLessThan(12.5 + 2 * wait);
});

test('a time limit comes before a batch size', async () => {
  const { points } = await simulate({ backend: 'cpu', n: 32768, variance: 0.5, time: 0.2, batch: 1e6 });
  expect(points[0].frames).toBeLessThan(1e5);
});

test('a pair of timestamps that runs backwards adds nothing', () => {
  const timer = new StageTimer({ createQuerySet: () => ({}) });
  const costs = { stages: {} };
  for (const stage of ['scan', 'scan']) timer.next(stage);
  timer.addTo(costs, BigUint64Array.of(9_000_000_000n, 5n, 10n, 1_000_000_010n));
  expect(costs.stages).toEqual({ scan: 1 });
});

test('no submission of any decoder is modelled at over a second, at the longest code', async () => {
  const { seconds } = await withBackend({ backend: 'cpu', workers: 1 }, (cpu) => longestSubmission(cpu, 32768));
  expect(seconds).toBeGreaterThan(0.2);
  expect(seconds).toBeLessThanOrEqual(1);
});

test('a busy host is named once, and only for a decoder whose work can move', async () => {
  const notices = [];
  const backend = watchingHost({ simulate: async ({ hostShare }) => ({ pace: { hostShare } }) }, (line) =>
    notices.push(line),
  );
  const run = async (name, ...shares) => {
    for (const hostShare of shares) await backend.simulate({ decoder: { name }, hostShare });
    return notices.length;
  };
  expect(await run('own estimator', 0.9, 0.9, 0.9, 0.9)).toBe(0);
  expect(await run('w2scan', 0.9, 0.9, 0.1, 0.9, 0.9)).toBe(0);
  expect(await run('w2scan', 0.9, 0.9, 0.1, 0.9, 0.9, 0.9)).toBe(1);
  expect(notices[0]).toContain('--estimate-on gpu');
});

test('the layout for hardware moves few bytes, and fewer with 16 bits', async () => {
  const backend = await openBackend({ backend: 'gpu', layout: 'hardware', countBytes: true });
  const job = { ...(await scanJob(1024, 512)), first: 0, frames: 4, measureCosts: true };
  const bytesOf = async (changes) =>
    (await backend.simulate({ ...job, decoder: { ...job.decoder, iterations: 1, ...changes } })).costs.storageBytes / 4;
  const [sc, full, short] = [await bytesOf({ name: 'sc' }), await bytesOf({}), await bytesOf({ precision: 16 })];
  await backend.close();
  // The least is to store each belief and load it again.
  expect([sc > 8192, sc < 30_000, full < 60_000, short < full - 4000]).toEqual([true, true, true, true]);
});
