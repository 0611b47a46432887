import { decoderTitle } from '../../decoders/decoders.js';
import { decoderVariants } from '../../decoders/settings.js';
import { designCode } from '../../design/design-code.js';
import type { Backend, BackendInfo, Costs, SimulateJob, Tally } from '../../engine/backend.js';
import { addStageTime, emptyCosts, emptyTally } from '../../engine/tally.js';
import { builtInKind } from '../../link/channel.js';
import { sumOf } from '../../link/tools.js';
import { noisePoints, type SimulationConfig } from '../../simulate/config/experiment.js';
import { countFrames, warmUp } from '../../simulate/count-frames.js';
import { chosenPrecision } from '../../simulate/results/combine.js';
import { pointJob } from '../../simulate/run.js';
import { interruption } from '../terminal.js';

/** The median of repeated measurements, and their spread. */
export type Spread = Record<'median' | 'min' | 'max', number>;

export function spreadOf(values: number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  return { median, min: sorted[0], max: sorted.at(-1)! };
}

type Speed = Record<'framesPerSecond' | 'payloadMbps', Spread>;

export interface CaseReport {
  case: string;
  backend: 'gpu' | 'cpu';
  /** Drawing, encoding, the channel, decoding and counting. */
  wholeChain: Speed;
  /** The whole chain less the measured share of the `draw` stage. Null on a GPU without timestamp queries. */
  decoderAlone: Speed | null;
  meanIterations: number;
  /** Microseconds a frame: of the GPU, or of one CPU thread. */
  stageMicroseconds: Record<string, number>;
  hostMicrosecondsPerEstimate: number | null;
  /** What shaders loaded from storage and stored to it, as on a hardware GPU. */
  gpuMemoryBytesPerFrame: number | null;
  busBytesPerFrame: number | null;
}

/** One case on one back end, or on the peer. Each call of `measure` gives the frames a second of new frames. */
export interface Entrant {
  name: string;
  on: string;
  speeds: number[];
  measure(): Promise<number>;
  /** Stages are timed in a run of their own, because timing them slows it. So are bytes, on the `counter`. */
  report?(counter?: Backend): Promise<CaseReport>;
}

export const HARDWARE: BackendInfo = { kind: 'gpu', adapter: 'model', software: false };

/** An endless job for each point and decoder, with the precision that it would have on `info`'s device. */
export async function jobsOf(
  config: SimulationConfig,
  backend: Backend,
  info = HARDWARE,
): Promise<[string, SimulateJob][]> {
  const jobs: [string, SimulateJob][] = [];
  for (const { variance, channel } of noisePoints(config)) {
    const hooks = { backend: async () => backend, signal: interruption };
    const code = await designCode(config, builtInKind(config.channel), variance, hooks);
    for (const variant of decoderVariants(config)) {
      const job = pointJob(config, code, channel, { ...variant, precision: chosenPrecision(config, variant, info) });
      const title = `${decoderTitle(variant)}${config.quantize ? ' in fixed point' : ''} at ${Number(variance.toPrecision(3))}`;
      jobs.push([title, { ...job, frames: Infinity, errorLimit: Infinity }]);
    }
  }
  return jobs;
}

/** Counts a job's frames, or as many as take `seconds`. */
export async function countTimed(
  backend: Backend,
  job: SimulateJob,
  batch?: number,
  seconds?: number,
): Promise<Tally & Costs & { speed: number }> {
  if (job.frames === Infinity) await warmUp(backend, job, interruption);
  const [tally, costs, started] = [emptyTally(), emptyCosts(), performance.now()];
  function onCounted({ costs: { stages, ...counts } = emptyCosts() }: Tally): void {
    for (const [stage, time] of Object.entries(stages)) addStageTime(costs, stage, time);
    for (const name of Object.keys(counts) as (keyof typeof counts)[]) costs[name] += counts[name];
  }
  await countFrames({ backend, job, tally, seconds, batch, signal: interruption, onCounted });
  return { ...tally, ...costs, speed: (1000 * tally.frames) / (performance.now() - started) };
}

/** Frames in a job while bytes are counted: few, since a software adapter is slow in the layouts for hardware. */
const COUNTED_VALUES = 2 ** 17;

/** Compiles, lets the back end find its pace, and learns how many frames last `seconds`. `onCard` is the job as a card has it. */
export async function warmedUp(
  name: string,
  backend: Backend,
  [job, onCard]: SimulateJob[],
  seconds: number,
  batch?: number,
): Promise<Entrant & { frames: number }> {
  const { kind } = backend.info;
  const frames = Math.ceil(seconds * (await countTimed(backend, job, batch, seconds)).speed);
  batch ??= Math.ceil(frames / backend.concurrency / (kind === 'cpu' ? 4 : 1));
  const speeds: number[] = [];
  const nextJob = (): SimulateJob => ({ ...job, first: frames * (speeds.length + 1), frames });
  const speedOf = (factor: number): Speed => ({
    framesPerSecond: spreadOf(speeds.map((speed) => speed * factor)),
    payloadMbps: spreadOf(speeds.map((speed) => (speed * factor * job.code.k) / 1e6)),
  });

  async function report(counter?: Backend): Promise<CaseReport> {
    const { iterations, stages, ...costs } = await countTimed(backend, { ...nextJob(), measureCosts: true }, batch);
    const busy = sumOf(Object.values(stages));
    const few = Math.ceil(COUNTED_VALUES / job.code.n);
    const counted = kind === 'gpu' && (await countTimed(counter!, { ...onCard, measureCosts: true }, few, seconds));
    return {
      case: name,
      backend: kind,
      wholeChain: speedOf(1),
      decoderAlone: busy > 0 ? speedOf(busy / (busy - stages.draw)) : null,
      meanIterations: iterations / frames,
      stageMicroseconds: Object.fromEntries(
        Object.entries(stages).map(([stage, time]) => [stage, (1e6 * time) / frames]),
      ),
      hostMicrosecondsPerEstimate: costs.hostEstimates > 0 ? (1e6 * costs.hostSeconds) / costs.hostEstimates : null,
      gpuMemoryBytesPerFrame: counted ? counted.storageBytes / counted.frames : null,
      busBytesPerFrame: counted ? costs.busBytes / frames : null,
    };
  }
  return {
    name,
    on: kind,
    frames,
    speeds,
    measure: async () => (await countTimed(backend, nextJob(), batch)).speed,
    report,
  };
}
