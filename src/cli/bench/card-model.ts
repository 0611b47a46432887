// The real scheduler in the layout for hardware, on commands that are only counted. Nothing here is measured.
import { createDecoder } from '../../api/decoder.js';
import { drawFrames } from '../../api/transmit.js';
import type { Backend, EstimateOn, SimulateJob } from '../../backend/backend.js';
import { DECODER_NAMES, decoderTitle, MAX_BITWISE_LIST } from '../../backend/decoders.js';
import { emptyTally } from '../../backend/tally.js';
import { simulateTask } from '../../backend/tasks/simulate.js';
import { designCode } from '../../design/design-code.js';
import { TUNING_SETTINGS } from '../../engine/decoder-tuning.js';
import { CountingCommands } from '../../gpu/counting-commands.js';
import { DEFAULT_MEMORY_GIB } from '../../gpu/memory.js';
import { Scheduler } from '../../gpu/scheduler.js';
import { batchesFor } from '../../gpu/tuning.js';
import { decoderVariants } from '../../settings/decoder.js';
import { noisePoints, resolveConfig, type ExperimentOptions } from '../../settings/experiment.js';
import { countFrames, warmUp } from '../../simulate/count-frames.js';
import { pointJob } from '../../simulate/run.js';

const VARIANCE = 0.5;
/** The values of the frames that are decoded to see how many rounds frames need. */
const SAMPLE_VALUES = 2 ** 23;
export const READ_BACK_FRAMES = 10_000;
/** A lone frame waits longest, and a full batch moves the most. */
const FAILING_FRAMES = [1, 2000];
const LARGEST_LIST = 1024;

export interface ModelReport {
  n: number;
  /** For `w2scan`, in a run of {@link READ_BACK_FRAMES}, with the QP on the GPU and on the host. */
  readBacks: Record<EstimateOn, number>;
  /** Over every decoder, on frames that never pass. */
  longestSubmission: { decoder: string; seconds: number };
}

function countingBackend(cpu: Backend, commands: CountingCommands, estimateOn: EstimateOn): Backend {
  const bytes = (DEFAULT_MEMORY_GIB * 2 ** 30) / batchesFor('hardware');
  const allowance = { bytes, bindingBytes: bytes };
  const scheduler = new Scheduler({ estimateOn, layout: 'hardware', allowance, runOnHost: async () => [] });
  return {
    ...cpu,
    info: { kind: 'gpu', adapter: 'model', software: false },
    concurrency: 1,
    simulate: (job) => scheduler.run(simulateTask(job), commands),
  };
}

async function jobsOf(cpu: Backend, options: ExperimentOptions): Promise<[title: string, job: SimulateJob][]> {
  const config = resolveConfig({ variance: VARIANCE, frames: READ_BACK_FRAMES, ...options });
  const code = await designCode(config, 'awgn', VARIANCE, { backend: async () => cpu });
  return decoderVariants(config).map((variant) => [
    decoderTitle(variant) + (config.quantize ? ' in fixed point' : ''),
    pointJob(config, code, noisePoints(config)[0].channel, variant),
  ]);
}

/** The CPU back end shows how many rounds the frames need. */
async function countReadBacks(cpu: Backend, n: number): Promise<ModelReport['readBacks']> {
  const [[, job]] = await jobsOf(cpu, { n });
  const { samples } = await drawFrames(job.code, SAMPLE_VALUES / n, { variance: VARIANCE, backend: cpu });
  const decoder = await createDecoder(job.code, { backend: cpu });
  const { iterations } = await decoder.decode(samples, { variance: VARIANCE });
  const readBacks = { gpu: 0, host: 0 };
  for (const estimateOn of ['host', 'gpu'] as const) {
    const commands = new CountingCommands((frame) => iterations[frame % iterations.length]);
    const backend = countingBackend(cpu, commands, estimateOn);
    await warmUp(backend, job);
    await countFrames({ backend, job, tally: emptyTally() });
    readBacks[estimateOn] = commands.readBacks;
  }
  return readBacks;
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
    const commands = new CountingCommands(() => Infinity);
    const backend = countingBackend(cpu, commands, 'gpu');
    for (const frames of FAILING_FRAMES) await backend.simulate({ ...job, frames });
    if (commands.longestSubmission > longest.seconds) longest = { decoder, seconds: commands.longestSubmission };
  }
  return longest;
}

export async function modelCard(cpu: Backend, n: number): Promise<ModelReport> {
  return { n, readBacks: await countReadBacks(cpu, n), longestSubmission: await longestSubmission(cpu, n) };
}
