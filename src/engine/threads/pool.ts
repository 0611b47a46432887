import { transfer } from 'comlink';
import { type PartReference, partsOfJob } from '../../options/parts.js';
import { closedError, type Job } from '../runner.js';
import { buffersOf, dropSpareBuffers } from './buffers.js';
import { Connection, type OpenLine } from './connection.js';
import type { HostJob } from './host-job.js';

/** Threads that run src/worker.ts. They take the CPU back end's jobs, and the host's stages for a GPU. */
export interface Pool {
  size: number;
  run(job: Job | HostJob): Promise<object>;
  /** Starts the threads ahead of their work. */
  startAll(): void;
  close(): Promise<void>;
}

/** A part that came as an object cannot be sent to a worker, so its jobs run on the calling thread. */
async function runHere(job: Job | HostJob): Promise<object> {
  // The pause lets timers and signals through between jobs.
  await new Promise((resolve) => setTimeout(resolve));
  return (await import('../cpu/lane-scheduler.js')).runJob(job);
}

/** Starts up to `size` threads as work arrives, and gives each job to the least busy. */
export function openPool(size: number, spawnThread: OpenLine): Pool {
  let threads: Connection<Pick<Pool, 'run'>>[] = [];
  let retired: typeof threads = [];
  let isClosed = false;
  const plugins = new Map<string, string | undefined>();

  /** A thread never forgets a module, so a plug-in that may have been edited since gets new threads. */
  function renewFor({ module, files }: PartReference): void {
    if (plugins.size > 0 && plugins.get(module!) !== files) {
      [retired, threads] = [[...retired, ...threads].filter(({ ended }) => !ended), []];
      for (const thread of retired) if (thread.waiting.size === 0) void thread.close();
    }
    plugins.set(module!, files);
  }

  return {
    size,
    async run(job) {
      if (isClosed) throw closedError();
      if (partsOfJob(job).some(({ module }) => !module)) return runHere(job);
      partsOfJob(job).forEach(renewFor);
      threads = threads.filter(({ ended }) => !ended);
      if (threads.length < size && threads.every(({ waiting }) => waiting.size > 0))
        threads.push(new Connection(spawnThread));
      const leastBusy = threads.reduce((best, thread) => (thread.waiting.size < best.waiting.size ? thread : best));
      const lent = 'kind' in job && job.kind === 'screen' ? buffersOf([job.values]) : [];
      return leastBusy.call((worker) => worker.run(transfer(job, lent)));
    },
    startAll() {
      while (!isClosed && threads.length < size) threads.push(new Connection(spawnThread));
    },
    async close() {
      isClosed = true;
      dropSpareBuffers();
      await Promise.all([...threads, ...retired].map((thread) => thread.close()));
    },
  };
}
