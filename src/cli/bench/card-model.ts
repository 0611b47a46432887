// The real scheduler in the layout for hardware, on commands that are only counted. Nothing here is measured.

import { DECODER_NAMES } from '../../decoders/decoders.js';
import { MAX_BITWISE_LIST, MAX_LIST } from '../../decoders/list/list.js';
import type { Backend, SimulateJob } from '../../engine/backend.js';
import { type BatchReport, HEADERS_BYTES, readReport } from '../../engine/gpu/buffers.js';
import { Kernel, type Params } from '../../engine/gpu/kernel.js';
import { Scheduler } from '../../engine/gpu/scheduler.js';
import { CARD } from '../../engine/gpu/tuning.js';
import type { Commands } from '../../engine/gpu/workspace.js';
import { type Engine, UNUSED } from '../../engine/plan/stage.js';
import { backendOf, type Runner } from '../../engine/runner.js';
import { taskOf } from '../../engine/tasks/tasks.js';
import { clamp } from '../../link/tools.js';
import { warmUp } from '../../simulate/count-frames.js';
import { CASES, configOf, MODEL_CASES } from './cases.js';
import { countTimed, HARDWARE, jobsOf } from './measure.js';

/** The values of the frames that are decoded to see how many rounds frames need. */
const SAMPLE_VALUES = 2 ** 23;
const LONG_JOB_VALUES = 2 ** 33;
export const READ_BACK_FRAMES = 10_000;
/** What a back end takes of a card of 8 GiB, in GiB; and a batch's half of that, which is a card's usual limit for one buffer too. */
export const MODEL_MEMORY = 4;
const ALLOWANCE = { bytes: 2 ** 31, bindingBytes: 2 ** 31 };

/** The share of all frames that play a round, from 0. */
type Playing = (round: number) => number;

const emptyReport = (): BatchReport => readReport(new Uint32Array(HEADERS_BYTES / 4));

/** Takes the scheduler's commands in place of a device, and counts them. It runs no kernel. */
export class CountingCommands implements Commands {
  report = emptyReport();
  readBacks = 0;
  /** In seconds, on {@link CARD}. */
  longestSubmission = 0;
  /** In seconds, on a card with its waits and no other limit: each dispatch takes its kernel's chain, once. */
  waited = 0;
  private openSubmission = 0;

  constructor(private readonly playing: Playing) {}

  /** A back end whose simulations come here. */
  asBackend(estimateOn: Engine['estimateOn'] = 'gpu'): Backend {
    const scheduler = new Scheduler({ run: async () => [], wake: () => undefined });
    const schedule = { estimateOn, layout: 'hardware', allowance: ALLOWANCE } as const;
    const run: Runner['run'] = (job) => scheduler.run(taskOf(job), this, schedule);
    return backendOf({ info: HARDWARE, concurrency: 1, run, close: async () => undefined });
  }

  /** Keeps the queues and totals as the route kernel would, and returns a dispatch's frames. They are means, and not whole. */
  follow({ queue, offset = 0, count, round, nextQueue, poolQueue, poolSlots }: Params): number {
    const { lengths, totals, failedByRound } = this.report;
    const frames = queue === UNUSED ? count : clamp(lengths[queue] - offset, 0, count);
    if (nextQueue === undefined || nextQueue === UNUSED || frames === 0) return frames;
    const failed = (frames * this.playing(round + 1)) / this.playing(round);
    const queued = poolSlots ? Math.min(failed, Math.max(0, poolSlots - lengths[poolQueue])) : failed;
    if (round < failedByRound.length) failedByRound[round] += failed;
    if (poolSlots) lengths[poolQueue] += failed;
    lengths[nextQueue] += queued;
    totals.laterIterations += queued;
    totals.overflow += failed - queued;
    return frames;
  }

  dispatch(kernel: Kernel, params: Params): void {
    const frames = this.follow(params);
    // A dispatch takes the longer of its waits and its bytes' transfer.
    this.openSubmission += Math.max(kernel.waitingSeconds(frames), (frames * kernel.bytes) / CARD.bytesPerSecond);
    this.longestSubmission = Math.max(this.longestSubmission, this.openSubmission);
    this.waited += kernel.chain * CARD.waitSeconds;
  }

  read: Commands['read'] = async (_, count, use) => {
    this.submit();
    this.readBacks++;
    return use(new Uint32Array(count), { ...this.report, lengths: this.report.lengths.map(Math.round) });
  };

  prepare = async (): Promise<void> => void (this.report = emptyReport());
  clearQueue = (queue: number): void => void (this.report.lengths[queue] = 0);
  submit = (): void => void (this.openSubmission = 0);
  pause = async (): Promise<number> => (this.submit(), Infinity);
  times: Commands['times'] = () => ({ elapsed: 0, delayed: 0 });
  // These move no frame between queues, and wait for nothing.
  publishQueues(): void {}
  writeExchange(): void {}
}

/** @public For scripts/host-cost.js. The shares are as the CPU back end finds them. */
export async function playingShares(cpu: Backend, job: SimulateJob): Promise<Playing> {
  const { samples: values } = await cpu.send({ ...job, frames: SAMPLE_VALUES / job.code.n });
  const { iterations } = await cpu.decode({
    ...job,
    channel: 'awgn',
    input: 'samples',
    values,
    soft: false,
    track: false,
  });
  const playing = (_: unknown, round: number): number => iterations.filter((count) => count > round).length;
  const counts = Array.from({ length: Math.max(...iterations) }, playing);
  return (round) => (counts[round] ?? 0) / iterations.length;
}

/** The frames a second that the waits alone allow, once the scheduler has seen a job's frames. */
export async function waitsAllow(job: SimulateJob, playing: Playing): Promise<number> {
  const commands = new CountingCommands(playing);
  const [backend, long] = [commands.asBackend(), { ...job, frames: LONG_JOB_VALUES / job.code.n }];
  await backend.simulate(long);
  commands.waited = 0;
  await backend.simulate(long);
  return long.frames / commands.waited;
}

/** Every decoder, with short and long lists, in floating and in fixed point. */
export async function everyDecoder(cpu: Backend, n: number): Promise<[title: string, job: SimulateJob][]> {
  const all = { n, crc: 'crc11', decoder: DECODER_NAMES };
  const fixed = { ...all, list: MAX_BITWISE_LIST, quantize: [6, 1] as const };
  return [...(await jobsOf(configOf({ ...all, list: [8, MAX_LIST] }), cpu)), ...(await jobsOf(configOf(fixed), cpu))];
}

export interface ModelReport {
  n: number;
  /** For `w2scan`, in a run of {@link READ_BACK_FRAMES}, with the QP on the GPU and on the host. */
  readBacks: Record<Engine['estimateOn'], number>;
  /** Frames a second for each of {@link MODEL_CASES}, with the QP on the GPU, if waits were the only limit. */
  waitsAllow: Record<string, number>;
  /** Over every decoder, on frames that never pass. */
  longestSubmission: { decoder: string; seconds: number };
}

export async function modelCard(cpu: Backend, n: number): Promise<ModelReport> {
  const report: ModelReport = {
    n,
    readBacks: { gpu: 0, host: 0 },
    waitsAllow: {},
    longestSubmission: { decoder: '', seconds: 0 },
  };
  for (const name of MODEL_CASES) {
    const [[, job]] = await jobsOf(configOf({ ...CASES[name], n }), cpu);
    const playing = await playingShares(cpu, job);
    report.waitsAllow[name] = await waitsAllow(job, playing);
    for (const estimateOn of name === 'w2scan' ? (['host', 'gpu'] as const) : []) {
      const commands = new CountingCommands(playing);
      const backend = commands.asBackend(estimateOn);
      await warmUp(backend, job);
      await countTimed(backend, { ...job, frames: READ_BACK_FRAMES });
      report.readBacks[estimateOn] = commands.readBacks;
    }
  }
  for (const [decoder, job] of await everyDecoder(cpu, n)) {
    const commands = new CountingCommands(() => 1);
    const backend = commands.asBackend();
    // A lone frame waits longest, and a full batch moves the most.
    for (const frames of [1, 2000]) await backend.simulate({ ...job, frames });
    const seconds = commands.longestSubmission;
    if (seconds > report.longestSubmission.seconds) report.longestSubmission = { decoder, seconds };
  }
  return report;
}
