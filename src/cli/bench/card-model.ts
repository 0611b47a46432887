import { createDecoder } from '../../api/decoder.js';
import { drawFrames } from '../../api/transmit.js';
import type { Backend, EstimateOn, SimulateJob } from '../../backend/backend.js';
import { emptyTally } from '../../backend/tally.js';
import { simulateTask } from '../../backend/tasks/simulate.js';
import { designCode } from '../../design/design-code.js';
import { CountingCommands, type CountedDispatch } from '../../gpu/counting-commands.js';
import { DEFAULT_MEMORY_GIB } from '../../gpu/memory.js';
import { Scheduler } from '../../gpu/scheduler.js';
import { batchesFor } from '../../gpu/tuning.js';
import { decoderVariants } from '../../settings/decoder.js';
import { noisePoints, resolveConfig } from '../../settings/experiment.js';
import { countFrames, warmUp } from '../../simulate/count-frames.js';
import { pointJob } from '../../simulate/run.js';

/** A mid-range card. A dispatch takes the longer of its chains' latency and its bytes' transfer, and a launch. */
export const CARD = { accessSeconds: 0.4e-6, bytesPerSecond: 400e9, invocationsAtOnce: 16_384, launchSeconds: 5e-6 };
const VARIANCE = 0.5;
/** The values of the frames that are decoded to see how many rounds frames need, and of the job that is modelled. */
const SAMPLE_VALUES = 2 ** 23;
const JOB_VALUES = 2 ** 29;
export const READ_BACK_FRAMES = 10_000;

export interface ModelReport {
  n: number;
  /** Means over the dispatches, weighted by their modelled time. */
  invocationsPerDispatch: number;
  chain: number;
  longestChain: number;
  bytesPerFrame: number;
  /** In a run of {@link READ_BACK_FRAMES}, with the QP on the GPU and on the host. */
  readBacks: Record<EstimateOn, number>;
  framesPerSecond: number;
  bandwidthBound: number;
}

function secondsOf({ invocations, chain, bytes }: CountedDispatch): number {
  const waves = Math.ceil(invocations / CARD.invocationsAtOnce);
  return CARD.launchSeconds + Math.max(waves * chain * CARD.accessSeconds, bytes / CARD.bytesPerSecond);
}

/** The real scheduler with the layout for hardware, on commands that are only counted. */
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

/** Counts `w2scan` on the paper's channel. The CPU back end shows how many rounds the frames need. */
export async function modelCard(cpu: Backend, n: number): Promise<ModelReport> {
  const config = resolveConfig({ n, variance: VARIANCE, frames: READ_BACK_FRAMES });
  const code = await designCode(config, 'awgn', VARIANCE, { backend: async () => cpu });
  const job: SimulateJob = pointJob(config, code, noisePoints(config)[0].channel, decoderVariants(config)[0]);
  const { samples } = await drawFrames(code, SAMPLE_VALUES / n, { variance: VARIANCE, backend: cpu });
  const { iterations } = await (await createDecoder(code, { backend: cpu })).decode(samples, { variance: VARIANCE });

  const readBacks = { gpu: 0, host: 0 };
  let dispatches: CountedDispatch[] = [];
  const frames = JOB_VALUES / n;
  for (const estimateOn of ['host', 'gpu'] as const) {
    const commands = new CountingCommands((frame) => iterations[frame % iterations.length]);
    const backend = countingBackend(cpu, commands, estimateOn);
    await warmUp(backend, job);
    await countFrames({ backend, job, tally: emptyTally() });
    readBacks[estimateOn] = commands.readBacks;
    dispatches = commands.dispatches = [];
    if (estimateOn === 'gpu') await backend.simulate({ ...job, frames });
  }
  const total = (figure: (dispatch: CountedDispatch) => number): number =>
    dispatches.reduce((sum, dispatch) => sum + figure(dispatch), 0);
  const [seconds, bytes] = [total(secondsOf), total((dispatch) => dispatch.bytes)];
  return {
    n,
    invocationsPerDispatch: total((dispatch) => dispatch.invocations * secondsOf(dispatch)) / seconds,
    chain: total((dispatch) => dispatch.chain * secondsOf(dispatch)) / seconds,
    longestChain: dispatches.reduce((most, { chain }) => Math.max(most, chain), 0),
    bytesPerFrame: bytes / frames,
    readBacks,
    framesPerSecond: frames / seconds,
    bandwidthBound: (frames * CARD.bytesPerSecond) / bytes,
  };
}
