import type { Costs } from '../backend.js';
import type { BufferSizes, Report } from './buffers.js';
import type { Kernel, Params } from './kernel.js';
import type { Program } from './program.js';

export class OutOfMemoryError extends Error {}

/** What the scheduler asks of the buffers of one batch. Commands run in order, and only reading waits. */
export interface Commands {
  /** Compiles, allocates and zeroes the totals. It throws an {@link OutOfMemoryError} if the device refuses. */
  prepare(program: Program, sizes: BufferSizes, costs?: Costs): Promise<void>;
  /** Without `workgroups`, the device takes their number from the length of `params.queue`. */
  dispatch(kernel: Kernel, params: Params, workgroups?: number): Promise<void> | void;
  /** Ends a submission. */
  submit(): void;
  /** Ends a submission, and waits until all before it are done. Returns the seconds since the last pause ended. */
  pause(): Promise<number>;
  clearQueue(queue: number): void;
  /** Lets later dispatches take their size from the queues as they are now. */
  publishQueues(): void;
  writeExchange(records: Uint32Array<ArrayBuffer>, firstWord: number): void;
  /** Passes the first words of a buffer and the batch's report to `use`, which must not keep the words. */
  read<Result>(
    buffer: 'exchange' | 'outcomes',
    count: number,
    use: (words: Uint32Array, report: Report) => Result,
  ): Promise<Result>;
  /** Seconds since {@link prepare}: all of them, and the shortest delay that a read-back has had, for each one. */
  times(): { elapsed: number; delayed: number };
}
