// The one place that sizes a job's work on a GPU: its batches, their pools, and each dispatch and submission. It learns from
// earlier batches, and steers sizes and waits, never a result.

import { clamp, Recent } from '../../link/tools.js';
import { InputError, say } from '../../options/errors.js';
import { roundUp } from '../plan/regions.js';
import { type BufferSizes, COUNTED_ROUNDS, MAX_WORKGROUPS } from './buffers.js';
import { frameWords, Kernel } from './kernel.js';
import { type Allowance, fits, leastBytes, type Room, roomFor, type Tier, totalSlots } from './memory.js';
import { Program } from './program.js';
import type { Tuning } from './tuning.js';

/** The device keeps each frame's outcome until its batch ends. This many take 40 MiB. */
const MOST_BATCH_FRAMES = 2 ** 21;
/** Each sum takes a record's worth of invocations, and a dispatch has only so many. */
const MOST_BATCH_SUMS = 16;
/** A batch passes at most this many frames through each slot for new ones, so that it ends in good time. */
const FRAMES_PER_SLOT = 64;
/** A pool has this many standard deviations of room to spare. */
const POOL_SIGMAS = 4;
/** Where more frames than this fail their first round, moving them costs more than it saves. */
const MOST_POOLED_SHARE = 0.5;
/** Measured speed may move a submission's size this far from the tuning's, either way. */
const SUBMISSION_RANGE = 16;

/** The size of the fewest equal parts of `count` that are no larger than `most`. A small last part would wait as long. */
export const evenPart = (count: number, most: number): number => Math.ceil(count / Math.ceil(count / most));

/** Rounds past those that are counted are taken to lose no more frames. */
const played = (round: number, frames: number, failedByRound: number[]): number =>
  round === 0 ? frames : failedByRound[Math.min(round, COUNTED_ROUNDS) - 1];

export class Sizing {
  /** The memory traffic that one submission may hold, and the time that it should take. */
  readonly submission: Tuning['submission'];
  /** The runs of new frames that a batch submits before it lets others have the device. */
  runsBetweenPauses = 1;
  /** The words that sized records took on their way to the host, and the most that they could have. At first, a guess. */
  readonly records = { words: 1, mostWords: 8 };
  /** Halved whenever the device has less memory than it was thought to. */
  mostSlots = Infinity;
  /** The frames that it has learned from, and how many of those failed each round. */
  private frames = 0;
  private readonly failed = Array<number>(COUNTED_ROUNDS).fill(0);
  private readonly rooms = new Recent<Room>();
  private readonly roundBytes: number[];
  private readonly usualBytes: number;

  /** @param losses Devices lost before this one. A submission that outlasted the driver's patience may be why. */
  constructor(
    readonly program: Program,
    private readonly allowance: Allowance,
    losses = 0,
  ) {
    const { bytes, seconds } = program.tuning.submission;
    this.submission = { bytes: (this.usualBytes = bytes / 2 ** losses), seconds: seconds / 2 ** losses };
    this.roundBytes = program.rounds.map((_, round) =>
      program.kernelsOf(round, round + 1).reduce((sum, kernel) => sum + kernel.bytes, 0),
    );
  }

  /** The next batch of a job that has `remaining` frames. */
  batch(remaining: number, stride: number): { room: Room; frames: number } {
    // A room lasts until the batch has doubled or the frames learned from have quadrupled: a new one may need new buffers.
    const most = Math.min(MOST_BATCH_FRAMES, 2 ** Math.ceil(Math.log2(remaining)));
    const age = Math.floor(Math.log2(this.frames + 1) / 2);
    const room = this.rooms.get([most, stride, this.mostSlots, age], () => this.bestRoom(most, stride));
    const { summedFrames } = this.program;
    if (!summedFrames) return { room, frames: evenPart(remaining, room.frames) };
    const sums = Math.min(Math.floor(room.frames / summedFrames), MOST_BATCH_SUMS);
    return { room, frames: Math.min(remaining, sums * summedFrames || room.frames) };
  }

  /** The most frames of one dispatch: whole workgroups that fit the work buffers and one submission. */
  dispatchFrames(kernel: Kernel, { workValues, workWords }: BufferSizes): number {
    const [{ work }, { frames: unit }] = [kernel.stage, kernel.workgroup];
    const fitting = Math.min(
      workValues / 4 / (work?.values ?? 0),
      workWords / 4 / (work?.words ?? 0),
      this.submission.bytes / kernel.bytes,
      kernel.framesAtOnce * Math.max(1, Math.floor(this.submission.seconds / kernel.waitingSeconds(1))),
    );
    return unit * clamp(Math.floor(fitting / unit), 1, MAX_WORKGROUPS);
  }

  /** The likely share of frames that play a round. Without data it is 1. */
  share(round: number): number {
    return (played(round, this.frames, this.failed) + 1) / (this.frames + 1);
  }

  /** `seconds` leaves out the fixed delay of each read-back, which no smaller submission would shorten. */
  learn(frames: number, failedByRound: number[], seconds: number): void {
    const { submission, usualBytes } = this;
    this.frames += frames;
    failedByRound.forEach((count, round) => (this.failed[round] += count));
    const bytes = this.roundBytes.reduce((sum, each, round) => sum + each * played(round, frames, failedByRound), 0);
    const allowed = (bytes / seconds) * submission.seconds;
    const isTelling = seconds > submission.seconds || allowed > submission.bytes;
    if (!(seconds > 0 && isTelling)) return;
    const most = Math.min(usualBytes * SUBMISSION_RANGE, 2 * submission.bytes);
    submission.bytes = clamp(allowed, usualBytes / SUBMISSION_RANGE, most);
  }

  forget(): void {
    this.frames = 0;
    this.failed.fill(0);
    this.rooms.clear();
  }

  /** A share that is very unlikely to be passed. */
  private mostShare(round: number): number {
    const count = played(round, this.frames, this.failed);
    return Math.min(1, (count + 4 * Math.sqrt(count) + 8) / this.frames);
  }

  /** The best of no pool, one for all later rounds, and a second for the latest. */
  private bestRoom(mostFrames: number, stride: number): Room {
    const { program, allowance } = this;
    const pooled = this.mostShare(1) < MOST_POOLED_SHARE ? [...program.packs.keys()] : [];
    const [best] = [[0], ...pooled.map((round) => (round === 1 ? [0, 1] : [0, 1, round]))]
      .flatMap((rounds) => this.widestRoom(rounds, mostFrames, stride) ?? [])
      .sort((a, b) => a.waits - b.waits);
    if (best) return best;
    const needed = leastBytes(roomFor(program, [{ round: 0, slots: 1, frames: 1 }], 1, allowance).sizes);
    const [frame, all, one] = [needed, allowance.bytes, allowance.bindingBytes].map((size) =>
      Math.ceil(size / 2 ** 20),
    );
    throw new InputError(
      say`one frame needs ${frame} MiB of GPU memory, and a batch may have ${all} MiB, ${one} MiB in one buffer: use a shorter code or list, more {gpuMemory}, or {backend cpu}`,
    );
  }

  /**
   * The widest tiers that fit and start with these rounds, and the waits in a frame's way through them.
   *
   * Each filling of tier i waits wᵢ for memory, however many frames it has. It serves Fᵢ frames of the task, of which a
   * share sᵢ takes bᵢ bytes each there. In a given memory Σ Fᵢ·sᵢ·bᵢ, the wait for each frame, Σ wᵢ/Fᵢ, is least where
   * Fᵢ ∝ √(wᵢ / (sᵢ·bᵢ)).
   */
  private widestRoom(rounds: number[], mostFrames: number, stride: number): (Room & { waits: number }) | undefined {
    const { program, allowance } = this;
    const { plan, tuning, packs, hasTransfers } = program;
    const isPooled = rounds.length > 1;
    const costs = rounds.map((round, i) => ({
      wait: program
        .kernelsOf(round, rounds[i + 1])
        .reduce((sum, { chain }) => sum + chain, packs.get(round)?.chain ?? 0),
      share: this.mostShare(round),
      bytes: 4 * (frameWords(plan) + plan.layout[isPooled && i === 0 ? 'freshValues' : 'values']),
    }));
    const ideal = costs.map(({ wait, share, bytes }) => Math.sqrt(wait / share / bytes));
    // Kernels multiply a slot by the stride in 32 bits. Past `frameBytes`, new frames would only overflow the caches.
    const mostFresh = Math.floor(Math.min(2 ** 32 / stride, Math.max(tuning.tile, tuning.frameBytes / costs[0].bytes)));

    function roomAt(width: number): Room {
      const most = Math.min(mostFrames, FRAMES_PER_SLOT * Math.min(width, mostFresh));
      const tiers = rounds.map((round, i): Tier => {
        // A filling takes a whole number of those of the tier before.
        if (i > 0) width *= Math.max(1, Math.round(ideal[i] / ideal[i - 1]));
        const frames = Math.min(width, most, i === 0 ? mostFresh : Infinity);
        const likely = frames * costs[i].share;
        const slots = Math.min(frames, Math.ceil(likely + POOL_SIGMAS * Math.sqrt(likely)));
        return { round, frames, slots: isPooled ? roundUp(slots, tuning.tile) : slots };
      });
      // With later rounds a batch is one filling, so that the next can learn from it.
      return roomFor(program, tiers, hasTransfers || plan.rounds.length > 1 ? tiers.at(-1)!.frames : most, allowance);
    }

    let best: Room | undefined;
    for (let width = 0, step = MOST_BATCH_FRAMES; step >= 1; step /= 2) {
      const room = roomAt(width + step);
      if (fits(room.sizes, allowance) && totalSlots(room.tiers) <= this.mostSlots) [best, width] = [room, width + step];
    }
    return best && { ...best, waits: best.tiers.reduce((sum, { frames }, i) => sum + costs[i].wait / frames, 0) };
  }
}
