// The real scheduler in the layout for hardware, on commands that are only counted. Nothing here is measured.
import { DECODER_NAMES, decoderTitle, TUNING_SETTINGS } from '../../decoders/decoders.js';
import { MAX_BITWISE_LIST } from '../../decoders/list/list.js';
import { decoderVariants } from '../../decoders/settings.js';
import { designCode } from '../../design/design-code.js';
import type { Backend, SimulateJob } from '../../engine/backend.js';
import { Scheduler } from '../../engine/gpu/scheduler.js';
import { BATCHES } from '../../engine/gpu/tuning.js';
import type { Engine } from '../../engine/plan/stage.js';
import { emptyTally } from '../../engine/tally.js';
import { simulateTask } from '../../engine/tasks/simulate.js';
import { noisePoints, resolveConfig, type ExperimentOptions } from '../../simulate/config/experiment.js';
import { countFrames, warmUp } from '../../simulate/count-frames.js';
import { pointJob } from '../../simulate/run.js';
import { drawFrames } from '../../simulate/transmit.js';
import { CountingCommands } from './counting-commands.js';

const VARIANCE = 0.5;
/** The values of the frames that are decoded to see how many rounds frames need. */
const SAMPLE_VALUES = 2 ** 23;
export const READ_BACK_FRAMES = 10_000;
/** A lone frame waits longest, and a full batch moves the most. */
const FAILING_FRAMES = [1, 2000];
const LARGEST_LIST = 1024;
/** What a back end takes of a card of 8 GiB, and a card's usual limit for one buffer. */
export const MODEL_MEMORY = 2 ** 32;
const BINDING_BYTES = 2 ** 31;
const LONG_JOB_VALUES = 2 ** 33;
export const WAITING_DECODERS: Record<string, ExperimentOptions> = {
  sc: { decoder: 'sc' },
  scan: { decoder: 'scan' },
  w2scan: { decoder: 'w2scan' },
  'hmm-scl': { decoder: 'hmm-scl', crc: 'crc11' },
};

export interface ModelReport {
  n: number;
  /** For `w2scan`, in a run of {@link READ_BACK_FRAMES}, with the QP on the GPU and on the host. */
  readBacks: Record<Engine['estimateOn'], number>;
  /** Frames a second for each of {@link WAITING_DECODERS}, with the QP on the GPU, if waits were the only limit. */
  waitsAllow: Record<string, number>;
  /** Over every decoder, on frames that never pass. */
  longestSubmission: { decoder: string; seconds: number };
}

function countingBackend(cpu: Backend, commands: CountingCommands, estimateOn: Engine['estimateOn']): Backend {
  const allowance = { bytes: MODEL_MEMORY / BATCHES, bindingBytes: BINDING_BYTES };
  const scheduler = new Scheduler({ run: async () => [], wake: () => undefined });
  return {
    ...cpu,
    info: { kind: 'gpu', adapter: 'model', software: false },
    concurrency: 1,
    simulate: (job) => scheduler.run(simulateTask(job), commands, { estimateOn, layout: 'hardware', allowance }),
  };
}

export async function jobsOf(cpu: Backend, options: ExperimentOptions): Promise<[title: string, job: SimulateJob][]> {
  const config = resolveConfig({ variance: VARIANCE, frames: READ_BACK_FRAMES, ...options });
  const code = await designCode(config, 'awgn', VARIANCE, { backend: async () => cpu });
  return decoderVariants(config).map((variant) => [
    decoderTitle(variant) + (config.quantize ? ' in fixed point' : ''),
    pointJob(config, code, noisePoints(config)[0].channel, variant),
  ]);
}

/** The share of a job's frames that play each round, as the CPU back end finds it. */
export async function playingShares(cpu: Backend, job: SimulateJob): Promise<(round: number) => number> {
  const { samples } = await drawFrames(job.code, SAMPLE_VALUES / job.code.n, { variance: VARIANCE, backend: cpu });
  const { iterations } = await cpu.decode({
    ...{ code: job.code, decoder: job.decoder, channel: 'awgn', input: 'samples', values: samples },
    ...{ assumedNoise: VARIANCE, soft: false, track: false },
  });
  const shares = Array.from(
    { length: Math.max(...iterations) },
    (_, round) => iterations.filter((count) => count > round).length / iterations.length,
  );
  return (round) => shares[round] ?? 0;
}

async function countReadBacks(
  cpu: Backend,
  job: SimulateJob,
  playing: (round: number) => number,
): Promise<ModelReport['readBacks']> {
  const readBacks = { gpu: 0, host: 0 };
  for (const estimateOn of ['host', 'gpu'] as const) {
    const commands = new CountingCommands(playing);
    const backend = countingBackend(cpu, commands, estimateOn);
    await warmUp(backend, job);
    await countFrames({ backend, job, tally: emptyTally() });
    readBacks[estimateOn] = commands.readBacks;
  }
  return readBacks;
}

/** The frames a second that the waits alone allow, once the scheduler has seen a job's frames. */
export async function waitsAllow(cpu: Backend, job: SimulateJob, playing: (round: number) => number): Promise<number> {
  const commands = new CountingCommands(playing);
  const backend = countingBackend(cpu, commands, 'gpu');
  const long = { ...job, decoder: { ...job.decoder, precision: 16 as const }, frames: LONG_JOB_VALUES / job.code.n };
  await backend.simulate(long);
  commands.waited = 0;
  await backend.simulate(long);
  return long.frames / commands.waited;
}

/** Every decoder, with short and long lists, in floating and in fixed point. */
export async function longestSubmission(cpu: Backend, n: number): Promise<ModelReport['longestSubmission']> {
  const all = { n, crc: 'crc11', decoder: DECODER_NAMES };
  const jobs = [
    ...(await jobsOf(cpu, { ...all, list: [TUNING_SETTINGS.list.default, LARGEST_LIST] })),
    ...(await jobsOf(cpu, { ...all, list: MAX_BITWISE_LIST, quantize: [6, 1] })),
  ];
  let longest = { decoder: '', seconds: 0 };
  for (const [decoder, job] of jobs) {
    const commands = new CountingCommands(() => 1);
    const backend = countingBackend(cpu, commands, 'gpu');
    for (const frames of FAILING_FRAMES) await backend.simulate({ ...job, frames });
    if (commands.longestSubmission > longest.seconds) longest = { decoder, seconds: commands.longestSubmission };
  }
  return longest;
}

export async function modelCard(cpu: Backend, n: number): Promise<ModelReport> {
  const speeds: ModelReport['waitsAllow'] = {};
  let readBacks!: ModelReport['readBacks'];
  for (const [name, options] of Object.entries(WAITING_DECODERS)) {
    const [[, job]] = await jobsOf(cpu, { n, ...options });
    const playing = await playingShares(cpu, job);
    speeds[name] = await waitsAllow(cpu, job, playing);
    if (name === 'w2scan') readBacks = await countReadBacks(cpu, job, playing);
  }
  return { n, readBacks, waitsAllow: speeds, longestSubmission: await longestSubmission(cpu, n) };
}
