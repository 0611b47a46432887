import { HEADERS_BYTES, readReport, type Report } from '../../engine/gpu/buffers.js';
import { CARD, waitingSeconds } from '../../engine/gpu/card.js';
import { Kernel, type Params } from '../../engine/gpu/kernel.js';
import type { Commands } from '../../engine/gpu/workspace.js';
import { UNUSED } from '../../engine/plan/stage.js';

/** Follows a batch's queues and totals as the route kernel would, for frames that fail each round in given shares. */
export class QueueModel {
  report = readReport(new Uint32Array(HEADERS_BYTES / 4));

  /** @param playing The share of all frames that play a round, from 0. */
  constructor(private readonly playing: (round: number) => number) {}

  /** Returns the frames of a dispatch. Counts are means, so they need not be whole. */
  dispatch({ queue, offset = 0, count, round, nextQueue, poolQueue, poolSlots }: Params): number {
    const { lengths, totals, failedByRound } = this.report;
    const frames = queue === UNUSED ? count : Math.max(0, Math.min(count, lengths[queue] - offset));
    if (nextQueue === undefined || nextQueue === UNUSED || frames === 0) return frames;
    const failed = (frames * this.playing(round + 1)) / this.playing(round);
    const queued = poolSlots ? Math.min(failed, Math.max(0, poolSlots - lengths[poolQueue])) : failed;
    if (round < failedByRound.length) failedByRound[round] += failed;
    if (poolSlots) lengths[poolQueue] += failed;
    lengths[nextQueue] += queued;
    totals.laterIterations += queued;
    totals.overflow += failed - queued;
    return frames;
  }

  clearTotals(): void {
    this.report = readReport(new Uint32Array(HEADERS_BYTES / 4));
  }
}

/** Takes the scheduler's commands in place of a device, and counts them. It runs no kernel. */
export class CountingCommands implements Commands {
  readBacks = 0;
  /** In seconds, on the card of card.ts. */
  longestSubmission = 0;
  /** In seconds, on a card with its waits and no other limit: each dispatch takes its kernel's chain, once. */
  waited = 0;
  private openSubmission = 0;
  private readonly queues: QueueModel;

  constructor(playing: (round: number) => number) {
    this.queues = new QueueModel(playing);
  }

  async prepare(): Promise<void> {
    this.queues.clearTotals();
  }

  dispatch(kernel: Kernel, params: Params): void {
    const frames = this.queues.dispatch(params);
    // A dispatch takes the longer of its waits and its bytes' transfer.
    this.openSubmission += Math.max(waitingSeconds(kernel, frames), (frames * kernel.bytes) / CARD.bytesPerSecond);
    this.longestSubmission = Math.max(this.longestSubmission, this.openSubmission);
    this.waited += kernel.chain * CARD.waitSeconds;
  }

  clearQueue(queue: number): void {
    this.queues.report.lengths[queue] = 0;
  }

  async read<Result>(_: unknown, count: number, use: (words: Uint32Array, report: Report) => Result): Promise<Result> {
    this.submit();
    this.readBacks++;
    const { report } = this.queues;
    return use(new Uint32Array(count), { ...report, lengths: report.lengths.map(Math.round) });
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
  publishQueues(): void {}
  writeExchange(): void {}
}
