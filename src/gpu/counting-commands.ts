import { Outcome, OUTCOME_WORDS } from '../engine/regions.js';
import { UNUSED } from '../engine/stage.js';
import { POOL_QUEUE, QUEUES } from './buffers.js';
import type { Commands } from './commands.js';
import type { Kernel, Params } from './kernel.js';
import type { Program } from './program.js';

export interface CountedDispatch {
  invocations: number;
  /** The accesses that one invocation makes one after another. */
  chain: number;
  bytes: number;
}

/** A frame's number in its batch, and the iterations that it needs. */
type Frame = { origin: number; iterations: number };

/** Takes the scheduler's commands in place of a device, and counts them. It runs no kernel: it is told each frame's fate. */
export class CountingCommands implements Commands {
  dispatches: CountedDispatch[] = [];
  readBacks = 0;
  private program!: Program;
  private readonly queues = Array.from({ length: QUEUES }, (): Frame[] => []);
  private iterations: number[] = [];

  constructor(private readonly iterationsOfFrame: (index: number) => number) {}

  async prepare(program: Program): Promise<void> {
    this.program = program;
    this.iterations = [];
  }

  dispatch(kernel: Kernel, params: Params, workgroups?: number): void {
    const { queue, offset = 0, count, firstOrigin, firstLow, nextQueue, attempts, poolSlots } = params;
    const queued = queue === UNUSED ? undefined : this.queues[queue].slice(offset, offset + count);
    const frames = queued?.length ?? count;
    const { size, frames: unit } = kernel.workgroup;
    const invocations = size * (workgroups ?? Math.ceil(frames / unit));
    this.dispatches.push({ invocations, chain: frames > 0 ? kernel.chain : 0, bytes: frames * kernel.bytes });
    if (kernel !== this.program.route) return;
    const fresh = (_: unknown, i: number): Frame => ({
      origin: firstOrigin + offset + i,
      iterations: this.iterationsOfFrame(firstLow + offset + i),
    });
    for (const frame of queued ?? Array.from({ length: count }, fresh)) {
      this.iterations[frame.origin] = attempts;
      if (frame.iterations <= attempts || nextQueue === UNUSED) continue;
      this.queues[nextQueue].push(frame);
      if (poolSlots) this.queues[POOL_QUEUE].push(frame);
    }
  }

  clearQueue(queue: number): void {
    this.queues[queue] = [];
  }

  async read<Result>(
    buffer: 'exchange' | 'outcomes',
    count: number,
    use: (words: Uint32Array, lengths: number[]) => Result,
  ): Promise<Result> {
    this.readBacks++;
    const words = new Uint32Array(count);
    if (buffer === 'outcomes')
      this.iterations.forEach((played, i) => (words[i * OUTCOME_WORDS + Outcome.iterations] = played));
    return use(
      words,
      this.queues.map(({ length }) => length),
    );
  }

  busySeconds(): number {
    return 0;
  }

  // These move no frame between queues, and wait for nothing.
  submit(): void {}
  clearWords(): void {}
  publishQueues(): void {}
  writeExchange(): void {}
}
