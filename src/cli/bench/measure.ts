import type { Precision } from '../../decoders/scan.js';
import type { Backend, SimulateJob } from '../../engine/backend.js';
import { addCosts, emptyCosts, emptyTally } from '../../engine/tally.js';
import { countFrames, warmUp } from '../../simulate/count-frames.js';
import { interruption } from '../terminal.js';

/** The median of repeated measurements, and their spread. */
export interface Spread {
  median: number;
  min: number;
  max: number;
}

export function spreadOf(values: number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  return { median, min: sorted[0], max: sorted.at(-1)! };
}

export interface Speed {
  framesPerSecond: Spread;
  payloadMbps: Spread;
}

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

/** Frames in a job while bytes are counted: few, since a software adapter is slow in the layouts for hardware. */
const COUNTED_VALUES = 2 ** 17;

/** One case on one back end, measured round after round on new frames. */
export class Measurement {
  readonly speeds: number[] = [];
  private frames = 0;
  private first = 0;

  constructor(
    readonly name: string,
    readonly backend: Backend,
    private readonly job: SimulateJob,
    private readonly precisionOnHardware: Precision,
    private readonly batch?: number,
  ) {}

  /** Compiles, lets the back end find its pace, and learns how many frames last `seconds`. */
  async warmUp(seconds: number): Promise<void> {
    const { backend, job, batch } = this;
    await warmUp(backend, job, interruption);
    const tally = emptyTally();
    const started = performance.now();
    await countFrames({ backend, job, tally, seconds, batch, signal: interruption });
    this.frames = Math.ceil((tally.frames * seconds * 1000) / (performance.now() - started));
  }

  async measure(): Promise<void> {
    const started = performance.now();
    const { frames } = await this.run(false);
    this.speeds.push((frames * 1000) / (performance.now() - started));
  }

  /** Stages are timed in a run of their own, because timing them slows it. So are bytes, on the `counter`. */
  async report(counter: Backend | undefined, seconds: number): Promise<CaseReport> {
    const { frames, iterations, costs } = await this.run(true);
    const isGpu = this.backend.info.kind === 'gpu';
    const busy = Object.values(costs.stages).reduce((sum, seconds) => sum + seconds, 0);
    const speedOf = (factor: number): Speed => ({
      framesPerSecond: spreadOf(this.speeds.map((speed) => speed * factor)),
      payloadMbps: spreadOf(this.speeds.map((speed) => (speed * factor * this.job.code.k) / 1e6)),
    });
    return {
      case: this.name,
      backend: this.backend.info.kind,
      wholeChain: speedOf(1),
      decoderAlone: busy > 0 ? speedOf(busy / (busy - costs.stages.draw)) : null,
      meanIterations: iterations / frames,
      stageMicroseconds: Object.fromEntries(
        Object.entries(costs.stages).map(([stage, seconds]) => [stage, (1e6 * seconds) / frames]),
      ),
      hostMicrosecondsPerEstimate: costs.hostEstimates > 0 ? (1e6 * costs.hostSeconds) / costs.hostEstimates : null,
      gpuMemoryBytesPerFrame: isGpu && counter ? await this.countBytes(counter, seconds) : null,
      busBytesPerFrame: isGpu ? costs.busBytes / frames : null,
    };
  }

  private async countBytes(backend: Backend, seconds: number): Promise<number> {
    const job = {
      ...this.job,
      decoder: { ...this.job.decoder, precision: this.precisionOnHardware },
      measureCosts: true,
    };
    const [tally, costs] = [emptyTally(), emptyCosts()];
    await warmUp(backend, job, interruption);
    await countFrames({
      ...{ backend, job, tally, seconds, batch: Math.ceil(COUNTED_VALUES / job.code.n), signal: interruption },
      onCounted: (part) => addCosts(costs, part.costs!),
    });
    return costs.storageBytes / tally.frames;
  }

  private async run(
    measureCosts: boolean,
  ): Promise<{ frames: number; iterations: number; costs: ReturnType<typeof emptyCosts> }> {
    const { backend, frames } = this;
    const [tally, costs] = [emptyTally(), emptyCosts()];
    const job = { ...this.job, first: (this.first += frames), frames, measureCosts };
    const batch = this.batch ?? Math.ceil(frames / backend.concurrency / (backend.info.kind === 'cpu' ? 4 : 1));
    await countFrames({
      backend,
      job,
      tally,
      batch,
      signal: interruption,
      onCounted: (part) => part.costs && addCosts(costs, part.costs),
    });
    return { ...tally, costs };
  }
}
