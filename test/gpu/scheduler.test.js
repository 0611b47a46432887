import { expect, onTestFinished, test, vi } from 'vitest';
import { mockDevice } from '../../scripts/mock-device.js';
import { CountingCommands, everyDecoder, modelCard, waitsAllow } from '../../src/cli/bench/card-model.js';
import { jobsOf } from '../../src/cli/bench/measure.js';
import { configOf } from '../../src/cli/bench/cases.js';
import { iterates } from '../../src/decoders/decoders.js';
import { Host } from '../../src/engine/gpu/host.js';
import { Meter } from '../../src/engine/gpu/instruments.js';
import { defaultMemory } from '../../src/engine/gpu/memory.js';
import { Scheduler } from '../../src/engine/gpu/scheduler.js';
import { JobSizes } from '../../src/engine/job-sizes.js';
import { withBackend } from '../../src/engine/open-backend.js';
import { taskOf } from '../../src/engine/tasks/tasks.js';
import { makeCode, simulate } from '../../src/index.js';
import { stationaryChannel } from '../../src/link/channel.js';
import { countingGpu, sharedGpu } from '../support/backends.js';
import { sum } from '../support/numbers.js';

const scanJob = async (n, k) => ({
  ...{
    code: await makeCode({ n, k, designVariance: 0.5 }),
    channel: stationaryChannel('awgn', 0.5),
    assumedNoise: 0.5,
    seed: 1,
    stride: 1,
  },
  decoder: { name: 'scan', rule: 'exact', iterations: 5, earlyStop: true, alpha: 1, list: 1 },
});

test('every layout gives the same counts, with pools and without, frame by frame and summed on the device', async () => {
  const job = await scanJob(128, 48);
  const channel = { ...job.channel, profile: 'piecewise', lambda: 24 };
  const whole = { ...job, channel, decoder: { ...job.decoder, name: 'w2scan' }, first: 0, frames: 1500 };
  const run = async (engine, ...asked) => {
    const backend = await sharedGpu({ estimateOn: 'gpu', ...engine });
    const results = [];
    for (const more of asked) {
      const { costs, ...tally } = await backend.simulate({ ...whole, ...more, measureCosts: true });
      results.push({ tally, hasPooled: 'pack' in costs.stages });
    }
    return results;
  };
  const listed = { listFailures: true };
  const [all, cut] = await run({ layout: 'software' }, listed, { ...listed, errorLimit: 6 });
  expect([all.tally.frameErrors > 8, cut.tally.frames > 400, all.hasPooled]).toEqual([true, true, false]);
  const summed = ({ tally }) => ({ tally: { ...tally, failures: undefined }, hasPooled: true });
  const small = (layout) => ({ layout, gpuMemory: 0.006 });
  expect(await run(small('software'), {}, { errorLimit: 6 }, listed)).toEqual([
    summed(all),
    summed(cut),
    { ...all, hasPooled: true },
  ]);
  for (const layout of ['hardware', 'teams']) expect(await run(small(layout), {}), layout).toEqual([summed(all)]);
});

test("the device's sums carry past 32 bits", async () => {
  const { decoder, ...rest } = await scanJob(32768, 30000);
  const job = { ...rest, decoder: { ...decoder, name: 'sc' }, first: 0, frames: 40 };
  const gpu = await sharedGpu({ layout: 'software' });
  const [summed, listed] = await Promise.all([gpu.simulate(job), gpu.simulate({ ...job, listFailures: true })]);
  expect(summed.squaredBitErrors).toBeGreaterThan(2 ** 32);
  expect(summed).toEqual({ ...listed, failures: undefined });
});

/** The scheduler for a card, on commands that are only counted. It notes each dispatch. */
async function countedScheduler(playing, { losses, ...options } = {}, job) {
  const allowance = { bytes: 2 ** 31, bindingBytes: 2 ** 31 };
  const scheduler = new Scheduler(undefined, losses);
  const schedule = { estimateOn: 'gpu', layout: 'hardware', allowance, ...options };
  const commands = new CountingCommands(playing);
  const seen = { dispatches: [] };
  const dispatch = commands.dispatch.bind(commands);
  commands.dispatch = (kernel, params, workgroups) => {
    seen.dispatches.push({ name: kernel.stage.kernel, workgroups, ...params });
    dispatch(kernel, params);
  };
  job ??= await scanJob(128);
  return async (frames, more) => {
    seen.dispatches = [];
    commands.readBacks = 0;
    const tally = await scheduler.run(
      taskOf({ ...job, kind: 'simulate', first: 0, frames, ...more }),
      commands,
      schedule,
    );
    return { ...seen, tally, readBacks: commands.readBacks, longest: commands.longestSubmission };
  };
}

test('few failures share a pool, and frames that overflow it are drawn again', async () => {
  let shares = [1, 1 / 64, 1 / 128];
  const run = await countedScheduler((round) => shares[round] ?? 0, {
    allowance: { bytes: 2 ** 23, bindingBytes: 2 ** 23 },
  });
  await run(20_000);
  const few = await run(20_000);
  expect([few.tally.iterations, few.readBacks]).toEqual([20_000 * (1 + 3 / 128), 1]);
  shares = [1, 1, 0.5];
  const many = await run(20_000);
  expect([many.tally.frames, many.tally.iterations]).toEqual([20_000, 50_000]);
});

test('the few frames of a slow last round gather from many fillings of the first pool', async () => {
  const [[, job]] = await jobsOf(configOf({ n: 256, decoder: 'scl', crc: 'crc16', list: 1024 }));
  const shares = [1, 0.2, 0.01, 0.001, 0.0001];
  const allowance = { bytes: 2 ** 26, bindingBytes: 2 ** 26 };
  const run = await countedScheduler((round) => shares[round] ?? 0, { allowance }, job);
  await run(2 ** 20);
  const { dispatches, tally } = await run(2 ** 20);
  const played = (round) => dispatches.filter((one) => one.name === 'route' && one.round === round).length;
  expect(played(1)).toBeGreaterThan(2 * played(4));
  expect(tally.iterations / tally.frames).toBeCloseTo(1.2111, 5);
});

test('more than 65,535 frames run at once, within the limits of a dispatch and of a frame index', async () => {
  const run = await countedScheduler((round) => [1, 0.9][round] ?? 0);
  const { dispatches } = await run(2 ** 19);
  const widest = (all) => Math.max(...all.map(({ offset = 0, count }) => offset + count));
  expect(widest(dispatches)).toBeGreaterThan(2 ** 18);
  const teams = dispatches.filter(({ name }) => name === 'scan');
  expect(Math.max(...teams.map(({ workgroups, count }) => workgroups ?? count))).toBe(65_535);
  const sharded = await countedScheduler((round) => Number(round === 0), {}, await scanJob(32));
  expect(widest((await sharded(2 ** 20, { stride: 10_000 })).dispatches) * 10_000).toBeLessThan(2 ** 32);
});

test('each lost device halves the submissions', async () => {
  const job = await scanJob(1024);
  Object.assign(job.decoder, { iterations: 200, earlyStop: false });
  const longest = [];
  for (const losses of [0, 1, 2])
    longest.push((await (await countedScheduler(() => 1, { losses }, job))(2 ** 12)).longest);
  for (const losses of [1, 2]) expect(longest[losses] / longest[losses - 1]).toBeCloseTo(0.5, 1);
});

test("memory follows the card's own heap, or else its largest buffer", () => {
  const GIB = 2 ** 30;
  const of = (maxBufferSize, memoryHeaps) =>
    defaultMemory({ limits: { maxBufferSize }, adapterInfo: { memoryHeaps } }) / GIB;
  expect([of(GIB / 4), of(3 * GIB), of(1024 * GIB)]).toEqual([2, 3, 4]);
  const heaps = [
    { size: 64 * GIB, properties: 0x6 },
    { size: 2 * GIB, properties: 0x1 },
  ];
  expect([of(4 * GIB, heaps), of(GIB, [{ size: 80 * GIB, properties: 0x1 }])]).toEqual([1, 8]);
});

test.each([
  [{ decoder: 'w2scan' }, [1, 0.12, 0.036, 0.015, ...Array(7).fill(0.009)], 25e6],
  [{ decoder: 'hmm-scl', crc: 'crc11' }, [1, 0.05, 0.02, 0.005, 0.002, 0.002], 15e6],
])('the modelled waits of %j allow tens of millions of frames a second', async (options, shares, least) => {
  const [[, job]] = await jobsOf(configOf(options));
  expect(await waitsAllow(job, (round) => shares[round])).toBeGreaterThan(least);
});

test("bench's model follows the rounds that the CPU's frames need", async () => {
  const { readBacks, waitsAllow } = await withBackend({ backend: 'cpu' }, (cpu) => modelCard(cpu, 1024));
  // The host's QP takes a read-back in each of the ten later rounds.
  expect([readBacks.gpu <= 3, readBacks.host > 10, readBacks.host < 20]).toEqual([true, true, true]);
  expect(waitsAllow.sc).toBeGreaterThan(waitsAllow.scan);
  expect(waitsAllow.scan).toBeGreaterThan(waitsAllow.w2scan);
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

test('a pair of timestamps that runs backwards adds nothing', async () => {
  const times = BigUint64Array.of(9_000_000_000n, 5n, 10n, 1_000_000_010n);
  const nothing = () => undefined;
  const made = () => ({ destroy: nothing, mapAsync: nothing, getMappedRange: () => times.buffer });
  const device = {
    ...{ features: new Set(['timestamp-query']), createQuerySet: made, createBuffer: made, queue: { submit: nothing } },
    createCommandEncoder: () => ({ resolveQuerySet: nothing, copyBufferToBuffer: nothing, finish: nothing }),
  };
  const meter = new Meter(device, { stages: {} });
  for (const stage of ['scan', 'scan']) meter.timePass(stage);
  await meter.finish();
  expect(meter.costs.stages).toEqual({ scan: 1 });
});

/** Notes the dispatches of each submission of a job whose frames never pass, as [kernel, frames]. */
async function submissionsOf(job, ...sizes) {
  const commands = new CountingCommands(() => 1);
  const submissions = [[]];
  commands.dispatch = (kernel, params) => submissions.at(-1).push([kernel, commands.follow(params)]);
  commands.submit = () => submissions.push([]);
  const backend = commands.asBackend();
  for (const frames of sizes) await backend.simulate({ ...job, frames });
  return submissions;
}

// The card is written out here, so that the scheduler's own picture of it cannot excuse a submission. What the stages
// declare of their traffic is held to what their shaders count, below.
test('no submission of any decoder takes a mid-range card over a second, at the longest code', async () => {
  const secondsOf = ([{ workgroup, chain, bytes }, frames]) => {
    const waves = Math.ceil((Math.ceil(frames / workgroup.frames) * workgroup.size) / 16_384);
    return Math.max(waves * chain * 0.4e-6, (frames * bytes) / 280e9);
  };
  let longest = 0;
  for (const [, job] of await everyDecoder(null, 32768))
    for (const dispatches of await submissionsOf(job, 1, 2000))
      longest = Math.max(longest, sum(dispatches.map(secondsOf)));
  expect(longest).toBeGreaterThan(0.2);
  expect(longest).toBeLessThanOrEqual(1);
});

test.each(['sc', 'scan', 'w2scan', 'hmm-scl', 'bp'])(
  'the traffic that sizes the submissions of %s is what its shaders count',
  async (decoder) => {
    const [[, job]] = await jobsOf(
      configOf({ decoder, iterations: iterates(decoder) ? 2 : undefined, earlyStop: false }),
    );
    const declared = sum((await submissionsOf(job, 4)).flat().map(([{ bytes }, frames]) => bytes * frames));
    const counter = await countingGpu({ estimateOn: 'gpu' });
    const { costs } = await counter.simulate({ ...job, frames: 4, measureCosts: true });
    expect(costs.storageBytes / declared).toBeGreaterThan(0.85);
    expect(costs.storageBytes / declared).toBeLessThan(1.15);
  },
);

test('a host is named once, when it has been busy for most of several jobs in a row', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const notes = [];
  const host = new Host({ size: 1, run: async ({ ms }) => vi.advanceTimersByTime(ms) }, (note) => notes.push(note));
  const job = async (share) => {
    await null;
    await host.run({ ms: 700 * share }, new Uint32Array(1), [1]);
    vi.advanceTimersByTime(700 * (1 - share));
  };
  const run = async (...shares) => {
    for (const share of shares) await host.watch(job(share));
    return notes.length;
  };
  expect(await run(0.9, 0.9, 0.1, 0.9, 0.9)).toBe(0);
  expect(await run(0.9, 0.9, 0.1, 0.9, 0.9, 0.9)).toBe(1);
});

test('a device that takes no time waits for the host, which says so only if its work can move to the GPU', async () => {
  const own = {
    name: 'slow',
    base: 'scan',
    estimate: () => new Float32Array(1024).map((_, i) => 1 + Math.sin(i) ** 2),
  };
  for (const [options, expected] of [
    [{ estimateOn: 'host' }, [expect.stringMatching(/waiting for the host.*estimateOn/)]],
    [{ estimateOn: 'gpu' }, []],
    [{ decoder: own }, []],
  ]) {
    const notices = [];
    const device = mockDevice((round) => 0.3 ** round);
    await simulate({ device, ...options, workers: 1, variance: 0.5, time: 3, onNotice: (line) => notices.push(line) });
    expect(notices).toEqual(expected);
  }
});

test('once a card is full, new decoders and batch sizes allocate no large buffer', async () => {
  const device = mockDevice((round) => 0.2 ** round);
  const created = vi.spyOn(device, 'createBuffer');
  const large = () => created.mock.calls.filter(([{ size }]) => size > 2 ** 28).length;
  await withBackend({ device, estimateOn: 'gpu', workers: 1 }, async (backend) => {
    const run = (decoder, batch) => simulate({ backend, decoder, variance: 0.5, frames: 4 * batch, batch });
    await run('scan', 2 ** 20);
    const before = large();
    for (const decoder of ['scan', 'w2scan', 'sc', 'hmm-scan'])
      for (const batch of [2 ** 18, 2 ** 20, 2 ** 19]) await run(decoder, batch);
    expect([before, large()]).toEqual([2, 2]);
  });
});

test('the layout for hardware moves few bytes, in memory and on the bus', async () => {
  const backend = await countingGpu();
  const costsOf = async (options, frames, changes) => {
    const [[, job]] = await jobsOf(configOf(options));
    const decoder = { ...job.decoder, precision: 32, ...changes };
    const { costs } = await backend.simulate({ ...job, decoder, frames, measureCosts: true });
    return { ...costs, bytes: costs.storageBytes / frames };
  };
  const once = { decoder: 'scan', iterations: 1 };
  const sc = await costsOf({ decoder: 'sc' }, 4);
  const [full, short] = [await costsOf(once, 4), await costsOf(once, 4, { precision: 16 })];
  const long = await costsOf({ ...once, n: 2048 }, 4, { precision: 16 });
  const small = await costsOf({ decoder: 'sc', n: 32 }, 8192);
  // The first job teaches the scheduler how much to read back.
  const host = () => costsOf({ decoder: 'w2scan', variance: 0.8, iterations: 2 }, 100);
  const hosted = await host().then(host);
  // The least is to store each belief and load it again.
  expect([sc.bytes > 8192, sc.bytes < 17_000, full.bytes < 42_000]).toEqual([true, true, true]);
  expect([short.bytes < full.bytes - 4000, long.bytes < 115_000]).toEqual([true, true]);
  expect(small.busBytes / 8192).toBeLessThan(0.5);
  // ẑ² and r(d) alone would take 8 kB.
  expect([hosted.hostEstimates > 20, hosted.busBytes / hosted.hostEstimates < 2500]).toEqual([true, true]);
});
