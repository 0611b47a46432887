import { Outcome, OUTCOME_WORDS } from '../engine/regions.js';
import { UNUSED } from '../engine/stage.js';
import { POOL_QUEUE, QUEUES } from './buffers.js';
import { modelledSeconds } from './card.js';
import type { Commands } from './commands.js';
import type { Kernel, Params } from './kernel.js';
import type { Program } from './program.js';

/** A frame's number in its batch, and the iterations that it needs. */
type Frame = { origin: number; iterations: number };

/** Takes the scheduler's commands in place of a device, and counts them. It runs no kernel: it is told each frame's fate. */
export class CountingCommands implements Commands {
  readBacks = 0;
  /** In seconds, on the card of card.ts. */
  longestSubmission = 0;
  private openSubmission = 0;
  private program!: Program;
  private readonly queues = Array.from({ length: QUEUES }, (): Frame[] => []);
  private iterations: number[] = [];

  constructor(private readonly iterationsOfFrame: (index: number) => number) {}

  async prepare(program: Program): Promise<void> {
    this.program = program;
    this.iterations = [];
  }

  dispatch(kernel: Kernel, params: Params): void {
    const { queue, offset = 0, count, firstOrigin, firstLow, nextQueue, attempts, poolSlots } = params;
    const queued = queue === UNUSED ? undefined : this.queues[queue].slice(offset, offset + count);
    this.openSubmission += modelledSeconds(kernel, queued?.length ?? count);
    this.longestSubmission = Math.max(this.longestSubmission, this.openSubmission);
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
    this.submit();
    this.readBacks++;
    const words = new Uint32Array(count);
    if (buffer === 'outcomes')
      this.iterations.forEach((played, i) => (words[i * OUTCOME_WORDS + Outcome.iterations] = played));
    return use(
      words,
      this.queues.map(({ length }) => length),
    );
  }

  submit(): void {
    this.openSubmission = 0;
  }

  async pause(): Promise<number> {
    this.submit();
    return Infinity;
  }

  times(): { elapsed: number; delayed: number } {
    return { elapsed: 0, delayed: 0 };
  }

  // These move no frame between queues, and wait for nothing.
  clearWords(): void {}
  publishQueues(): void {}
  writeExchange(): void {}
}
