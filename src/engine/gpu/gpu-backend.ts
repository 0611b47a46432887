import pLimit, { type LimitFunction } from 'p-limit';
import { DeviceLostError, InputError } from '../../options/errors.js';
import type {
  Backend,
  BackendInfo,
  DecodedFrames,
  DecodeJob,
  EstimateOn,
  SendJob,
  SentFrames,
  SimulateJob,
  Tally,
  TrialJob,
} from '../backend.js';
import type { LayoutName } from '../plan/stage.js';
import { decodeTask } from '../tasks/decode.js';
import { sendTask } from '../tasks/send.js';
import { simulateTask } from '../tasks/simulate.js';
import type { Task } from '../tasks/task.js';
import { trialsTask } from '../tasks/trials.js';
import type { HostJob, HostResults } from '../threads/host-job.js';
import type { WorkerPool } from '../threads/worker-pool.js';
import { describeAdapter } from './adapter.js';
import { BusyClock } from './busy-clock.js';
import { defaultMemory } from './memory.js';
import { Pipelines, type ShaderChanges } from './pipelines.js';
import { Scheduler } from './scheduler.js';
import { batchesFor } from './tuning.js';
import { Workspace } from './workspace.js';

const LOSS_NOTICE_MS = 200;
/** Records of fewer words than this are not worth a second worker. */
const LEAST_WORDS_PER_TASK = 2 ** 12;

export interface GpuSettings extends ShaderChanges {
  estimateOn: EstimateOn;
  /** In GiB. */
  gpuMemory?: number;
  /** Default: the one that suits the adapter. */
  layout?: LayoutName;
  /** In milliseconds. */
  readBackDelay?: number;
  /** Devices lost before this one; each halves the submissions. */
  losses?: number;
}

/** The WebGPU back end. Each job under way has a workspace of its own, with an equal share of the memory. */
export class GpuBackend implements Backend {
  readonly info: BackendInfo;
  readonly concurrency: number;
  private readonly scheduler: Scheduler;
  private readonly limit: LimitFunction;
  private readonly workspaces: Workspace[];
  private readonly idle: Workspace[];
  private readonly lost: Promise<DeviceLostError>;
  private closed = false;
  /** Runs while any frames are with the host: being handed over, waiting for a thread, or being worked on. */
  private readonly hostClock = new BusyClock();

  /**
   * It takes over the pool, which runs the host's stages.
   * @param ownsDevice Whether closing destroys the device.
   */
  constructor(
    private readonly device: GPUDevice,
    private readonly pool: WorkerPool,
    { estimateOn, gpuMemory, layout: chosen, readBackDelay = 0, losses, ...changes }: GpuSettings,
    private readonly ownsDevice: boolean,
  ) {
    this.info = describeAdapter(device.adapterInfo);
    const layout = chosen ?? (this.info.software ? 'software' : 'hardware');
    this.concurrency = batchesFor(layout);
    this.limit = pLimit(this.concurrency);
    const bytes = (gpuMemory ? gpuMemory * 2 ** 30 : defaultMemory(device)) / this.concurrency;
    const bindingBytes = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize);
    this.scheduler = new Scheduler({
      ...{ estimateOn, layout, losses, allowance: { bytes, bindingBytes } },
      runOnHost: (job, records, ends) => this.hostClock.during(() => this.runOnHost(job, records, ends)),
      wakeHost: () => pool.startAll(),
    });
    const pipelines = new Pipelines(device, changes);
    this.workspaces = Array.from(
      { length: this.concurrency },
      () => new Workspace(device, pipelines, bytes, readBackDelay),
    );
    this.idle = [...this.workspaces];
    this.lost = device.lost.then(
      ({ reason, message }) => new DeviceLostError(`the GPU device was lost (${message || reason})`),
    );
  }

  async simulate(job: SimulateJob): Promise<Tally> {
    const task = simulateTask(job);
    const [started, hostBefore] = [performance.now(), this.hostClock.seconds];
    const pace = { delayedSeconds: 0 };
    const tally = await this.run(task, pace);
    const seconds = (performance.now() - started) / 1000;
    const hostSeconds = this.hostClock.seconds - hostBefore;
    return job.measurePace ? { ...tally, pace: { ...pace, seconds, hostSeconds } } : tally;
  }

  async send(job: SendJob): Promise<SentFrames> {
    return this.run(sendTask(job));
  }

  async decode(job: DecodeJob): Promise<DecodedFrames> {
    return this.run(decodeTask(job));
  }

  async sumBitErrors(job: TrialJob): Promise<Float64Array> {
    return this.run(trialsTask(job));
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const workspace of this.workspaces) workspace.destroy();
    // Dawn's `destroy` blocks this thread until the queue is empty, and no signal would be heard meanwhile.
    const destroy = (): void => this.device.destroy();
    if (this.ownsDevice) void this.device.queue.onSubmittedWorkDone().then(destroy, destroy);
    await this.pool.close();
  }

  private run<Result>(task: Task<Result>, pace?: { delayedSeconds: number }): Promise<Result> {
    return this.limit(async () => {
      const workspace = this.idle.pop()!;
      try {
        if (this.closed) throw new Error('the back end is closed');
        return await this.scheduler.run(task, workspace, pace);
      } catch (error) {
        throw await this.explain(error);
      } finally {
        if (this.closed) workspace.destroy();
        this.idle.push(workspace);
      }
    });
  }

  /** Mapped memory cannot be handed to a thread, so each worker's share is copied out of it, in one piece. */
  private runOnHost(job: Omit<HostJob, 'records'>, all: Uint32Array, ends: number[]): Promise<HostResults[]> {
    const total = ends.at(-1)!;
    const share = Math.max(LEAST_WORDS_PER_TASK, total / this.pool.size);
    const tasks: Promise<HostResults>[] = [];
    for (let start = 0; start < total;) {
      const end = ends.find((one) => one >= start + share) ?? total;
      const records = all.slice(start, end);
      tasks.push(this.pool.run('runOnHost', { ...job, records }, [records.buffer]));
      start = end;
    }
    return Promise.all(tasks);
  }

  /** A call can fail a moment before the device says that it is lost. */
  private async explain(error: unknown): Promise<unknown> {
    if (this.closed) return new Error('the back end is closed');
    if (error instanceof InputError) return error;
    return Promise.race([this.lost, new Promise((resolve) => setTimeout(resolve, LOSS_NOTICE_MS, error))]);
  }
}
