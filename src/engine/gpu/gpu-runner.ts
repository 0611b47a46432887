import pLimit from 'p-limit';
import { takesSetting } from '../../decoders/decoders.js';
import { DeviceLostError, InputError, type Note } from '../../options/errors.js';
import type { ValuesOf } from '../../options/setting.js';
import { closedError, type Job, type JobSettings, type Runner } from '../runner.js';
import { ENGINE_SETTINGS } from '../settings.js';
import type { Task } from '../tasks/task.js';
import { taskOf } from '../tasks/tasks.js';
import type { Pool } from '../threads/pool.js';
import { describeAdapter } from './device.js';
import { Host } from './host.js';
import { defaultMemory } from './memory.js';
import { Scheduler } from './scheduler.js';
import { BATCHES } from './tuning.js';
import { Pipelines, Workspace } from './workspace.js';

/** The engine's settings as plain data, which can travel to a page. */
export interface GpuRequest extends Omit<ValuesOf<typeof ENGINE_SETTINGS>, 'device' | 'gpu' | 'onNote' | 'onNotice'> {
  workers: number;
  /** A software adapter will not do. */
  needsCard: boolean;
  /** The longest that the search for a card may take, and then that for a software adapter. */
  seconds: number;
  /** Devices lost before this one. */
  losses?: number;
  /** The device is the caller's, and closing must not destroy it. */
  keepsDevice?: boolean;
}

export interface OpenHooks {
  signal?: AbortSignal;
  newPool(): Pool;
  onNote(note: Note): void;
}

/** A call can fail this long before the device says that it is lost. */
const LOSS_NOTICE_MS = 200;

/** The WebGPU back end. Each job under way has a workspace of its own, with an equal share of the memory. */
export function gpuRunner(device: GPUDevice, request: GpuRequest, { newPool, onNote }: OpenHooks): Runner {
  const info = describeAdapter(device.adapterInfo);
  const host = new Host(newPool(), onNote);
  const scheduler = new Scheduler(host, request.losses);
  const pipelines = new Pipelines(device, request);
  const workspaces = Array.from({ length: BATCHES }, () => new Workspace(device, pipelines, request.readBackDelay));
  const idle = [...workspaces];
  const whenOneIsIdle = pLimit(BATCHES);
  const lost = device.lost.then(
    ({ reason, message }) => new DeviceLostError(`the GPU device was lost (${message || reason})`),
  );
  let isClosed = false;

  async function runTask(task: Task<object>, settings: JobSettings): Promise<object> {
    const { estimateOn = request.estimateOn, layout = info.software ? 'software' : 'hardware', gpuMemory } = settings;
    const allowance = {
      // Most of a batch lies in one buffer.
      bytes: Math.min((gpuMemory ? gpuMemory * 2 ** 30 : defaultMemory(device)) / BATCHES, device.limits.maxBufferSize),
      bindingBytes: Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize),
    };
    const workspace = idle.pop()!;
    try {
      if (isClosed) throw closedError();
      workspace.meter = task.costs && new (await import('./instruments.js')).Meter(device, task.costs);
      const result = await scheduler.run(task, workspace, { estimateOn, layout, allowance });
      await workspace.meter?.finish();
      return result;
    } catch (error) {
      if (isClosed) throw closedError();
      if (error instanceof InputError) throw error;
      throw await Promise.race([lost, new Promise((resolve) => setTimeout(resolve, LOSS_NOTICE_MS, error))]);
    } finally {
      if (isClosed) workspace.destroy();
      idle.push(workspace);
    }
  }

  async function run(job: Job): Promise<object> {
    const running = whenOneIsIdle(runTask, taskOf(job), { ...request, ...job.gpu });
    // A user's own estimator runs on the host too, but has nowhere else to go.
    const solvesQps = job.kind === 'simulate' && job.measurePace && takesSetting(job.decoder.name, 'alpha');
    return solvesQps ? host.watch(running) : running;
  }

  async function close(): Promise<void> {
    isClosed = true;
    for (const workspace of workspaces) workspace.destroy();
    // Dawn's `destroy` blocks this thread until the queue is empty, and no signal would be heard meanwhile.
    const destroy = (): void => device.destroy();
    if (!request.keepsDevice) void device.queue.onSubmittedWorkDone().then(destroy, destroy);
    await host.pool.close();
  }
  return { info, concurrency: BATCHES, run, close };
}
