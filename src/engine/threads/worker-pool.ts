import { InputError } from '../../options/errors.js';
import type { TaskReply, TaskRequest } from './messages.js';
import type { Tasks } from './tasks.js';

/** A thread that runs src/engine/cpu/worker.ts, in a browser or in Node. */
export interface Thread {
  post(request: TaskRequest, transfer: ArrayBuffer[]): void;
  /** An idle thread must not keep a Node process alive. */
  setBusy(busy: boolean): void;
  terminate(): Promise<void>;
}

export type SpawnThread = (onReply: (reply: TaskReply) => void, onCrash: (error: Error) => void) => Thread;

export type RunElsewhere = (request: TaskRequest) => Promise<unknown> | undefined;

interface Waiter {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

interface PoolWorker {
  thread: Thread;
  /** A thread answers in the order in which it was asked. */
  waiters: Waiter[];
}

/** Starts up to `size` threads as work arrives, and gives each task to the least busy. */
export class WorkerPool {
  private workers: PoolWorker[] = [];
  private closed = false;

  constructor(
    readonly size: number,
    private readonly spawn: SpawnThread,
    /** Takes the tasks that no worker can do, because they call a user's part that lives elsewhere. */
    private readonly runElsewhere?: RunElsewhere,
  ) {}

  run<Task extends keyof Tasks>(
    task: Task,
    job: Parameters<Tasks[Task]>[0],
    transfer: ArrayBuffer[] = [],
  ): Promise<ReturnType<Tasks[Task]>> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw new Error('the back end is closed');
      const elsewhere = this.runElsewhere?.({ task, job });
      if (elsewhere) return resolve(elsewhere as Promise<ReturnType<Tasks[Task]>>);
      const { thread, waiters } = this.leastBusy();
      thread.post({ task, job }, transfer);
      thread.setBusy(true);
      waiters.push({ resolve, reject });
    });
  }

  /** Starts the threads ahead of their work. */
  startAll(): void {
    while (!this.closed && this.workers.length < this.size) this.start();
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.workers.map((worker) => this.dismiss(worker, new Error('the back end is closed'))));
  }

  private leastBusy(): PoolWorker {
    if (this.workers.length < this.size && this.workers.every(({ waiters }) => waiters.length > 0)) this.start();
    return this.workers.reduce((best, worker) => (worker.waiters.length < best.waiters.length ? worker : best));
  }

  private start(): void {
    const onReply = (reply: TaskReply): void => {
      const waiter = worker.waiters.shift();
      // A dismissed thread may still answer. Marked idle, it would let Node exit while `close` waits for it.
      if (!waiter) return;
      worker.thread.setBusy(worker.waiters.length > 0);
      if ('error' in reply) waiter.reject(new (reply.isInputError ? InputError : Error)(reply.error));
      else waiter.resolve(reply.result);
    };
    const worker: PoolWorker = {
      thread: this.spawn(onReply, (error) => void this.dismiss(worker, error)),
      waiters: [],
    };
    worker.thread.setBusy(false);
    this.workers.push(worker);
  }

  private dismiss(worker: PoolWorker, reason: Error): Promise<void> {
    this.workers = this.workers.filter((other) => other !== worker);
    for (const waiter of worker.waiters.splice(0)) waiter.reject(reason);
    return worker.thread.terminate();
  }
}
