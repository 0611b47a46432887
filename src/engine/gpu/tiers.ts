// Shares a batch's memory between new frames and pools, so that a card waits as little as it can.
//
// Each filling of tier i waits wᵢ for memory, however many frames it has. It serves Fᵢ frames of the task, of which a share
// sᵢ takes bᵢ bytes each there. In a given memory Σ Fᵢ·sᵢ·bᵢ, the wait for each frame, Σ wᵢ/Fᵢ, is least where
// Fᵢ ∝ √(wᵢ / (sᵢ·bᵢ)).
import { InputError, say } from '../../options/errors.js';
import { MOST_BATCH_FRAMES } from '../job-sizes.js';
import { roundUp } from '../plan/regions.js';
import type { Forecast } from './forecast.js';
import { frameSize } from './kernel.js';
import { type Allowance, fits, type Room, roomFor, type Tier, totalBytes, totalSlots } from './memory.js';
import type { Program } from './program.js';

/** A batch passes at most this many frames through each slot for new ones, so that it ends in good time. */
const FRAMES_PER_SLOT = 64;
/** A pool has this many standard deviations of room to spare. */
const POOL_SIGMAS = 4;
/** Where more frames than this fail their first round, moving them costs more than it saves. */
const MOST_POOLED_SHARE = 0.5;

interface Limits extends Allowance {
  /** The most frames that the batch could have, and the most of them at once. */
  frames: number;
  freshFrames: number;
  slots: number;
}

/** The widest tiers that fit and start with these rounds, and the waits in a frame's way through them. */
function widest(
  program: Program,
  forecast: Forecast,
  rounds: number[],
  limits: Limits,
): { room: Room; waits: number } | undefined {
  const { plan, tuning, packs, hasTransfers } = program;
  const isPooled = rounds.length > 1;
  const { values, words } = frameSize(plan);
  const costs = rounds.map((round, i) => ({
    wait: program.kernelsOf(round, rounds[i + 1]).reduce((sum, { chain }) => sum + chain, packs.get(round)?.chain ?? 0),
    share: forecast.mostShare(round),
    bytes: 4 * (words + (isPooled && i === 0 ? plan.layout.freshValues : values)),
  }));
  const ideal = costs.map(({ wait, share, bytes }) => Math.sqrt(wait / share / bytes));
  // More new frames at once than this would only overflow the adapter's caches.
  const mostFresh = Math.min(limits.freshFrames, Math.max(tuning.tile, Math.floor(tuning.frameBytes / costs[0].bytes)));

  function roomAt(width: number): Room {
    const mostFrames = Math.min(limits.frames, FRAMES_PER_SLOT * Math.min(width, mostFresh));
    let wanted = width;
    const tiers = rounds.map((round, i): Tier => {
      // A filling takes a whole number of those of the tier before.
      if (i > 0) wanted *= Math.max(1, Math.round(ideal[i] / ideal[i - 1]));
      const frames = Math.min(wanted, mostFrames, i === 0 ? mostFresh : Infinity);
      const likely = frames * costs[i].share;
      const slots = Math.min(frames, Math.ceil(likely + POOL_SIGMAS * Math.sqrt(likely)));
      return { round, frames, slots: isPooled ? roundUp(slots, tuning.tile) : slots };
    });
    // With later rounds a batch is one filling, so that the next can learn from it.
    const isOneFilling = hasTransfers || plan.rounds.length > 1;
    return roomFor(program, tiers, isOneFilling ? tiers.at(-1)!.frames : mostFrames, limits);
  }

  let width = 0;
  for (let step = MOST_BATCH_FRAMES; step >= 1; step /= 2) {
    const room = roomAt(width + step);
    if (fits(room, limits) && totalSlots(room.tiers) <= limits.slots) width += step;
  }
  if (width === 0) return undefined;
  const room = roomAt(width);
  return { room, waits: room.tiers.reduce((sum, { frames }, i) => sum + costs[i].wait / frames, 0) };
}

/** The best of no pool, one for all later rounds, and a second for the latest. A program with no room for a frame is refused. */
export function chooseRoom(program: Program, forecast: Forecast, limits: Limits): Room {
  const pooled = forecast.mostShare(1) < MOST_POOLED_SHARE ? [...program.packs.keys()] : [];
  const [best] = [[0], ...pooled.map((round) => (round === 1 ? [0, 1] : [0, 1, round]))]
    .flatMap((rounds) => widest(program, forecast, rounds, limits) ?? [])
    .sort((a, b) => a.waits - b.waits);
  if (best) return best.room;
  const mebibytes = (bytes: number): number => Math.ceil(bytes / 2 ** 20);
  const needed = mebibytes(totalBytes(roomFor(program, [{ round: 0, slots: 1, frames: 1 }], 1, limits).sizes));
  throw new InputError(
    say`one frame needs ${needed} MiB of GPU memory, and a batch may have ${mebibytes(limits.bytes)} MiB, ${mebibytes(limits.bindingBytes)} MiB in one buffer: use a shorter code or list, more {gpuMemory}, or {backend cpu}`,
  );
}
