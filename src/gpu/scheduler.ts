import pLimit from 'p-limit';
import type { Task } from '../backend/tasks/task.js';
import { roundUp } from '../engine/layout.js';
import { makePlan } from '../engine/plan.js';
import { OUTCOME_WORDS } from '../engine/regions.js';
import type { Engine, LayoutName } from '../engine/stage.js';
import { Recent } from '../recent.js';
import { Batch, type RunOnHost } from './batch.js';
import { OutOfMemoryError, type Commands } from './commands.js';
import { Forecast } from './forecast.js';
import { FRAMES_PER_SLOT, mostSlots, roomFor, usefulSlots, type Allowance, type Room } from './memory.js';
import { Program } from './program.js';

/** A program is small, and one that is dropped must learn its forecast again. */
const PROGRAMS_KEPT = 16;
/** Each sum takes a record's worth of invocations, and a dispatch has only so many. */
const MAX_SUMS_PER_BATCH = 16;

export interface SchedulerOptions extends Pick<Engine, 'estimateOn'> {
  layout: LayoutName;
  allowance: Allowance;
  runOnHost: RunOnHost;
  /** Called for a program with a host stage, so that threads start while its shaders compile. */
  wakeHost?(): void;
}

interface Prepared {
  program: Program;
  forecast: Forecast;
  slots: number;
}

/** A batch of `frames`. If they are more than its `freshSlots`, the slots after those take the frames that fail. */
interface Cut {
  frames: number;
  slots: number;
  freshSlots: number;
}

/** A pool has this many standard deviations of room to spare. */
const POOL_SIGMAS = 4;

const evenPart = (remaining: number, most: number): number => Math.ceil(remaining / Math.ceil(remaining / most));

/** As many frames as the slots hold; or more, if the few that will fail their first round fit in a pool. */
function cutBatch({ program, forecast, slots: mostSlots }: Prepared, remaining: number): Cut {
  const { summedFrames = 1, hasTransfers, pack, tuning } = program;
  const slots = Math.min(mostSlots, usefulSlots(program));
  const share = pack ? forecast.mostShare(1) : 0;
  if (remaining > slots && !hasTransfers && share < 0.5) {
    const largestPool = Math.max(mostSlots / 2, mostSlots - slots);
    const fitting = pack ? (largestPool - POOL_SIGMAS * Math.sqrt(largestPool) - tuning.tile) / share : Infinity;
    const frames = evenPart(remaining, Math.max(1, Math.floor(Math.min(fitting, FRAMES_PER_SLOT * slots))));
    const failing = frames * share;
    const poolSlots = Math.ceil(failing + POOL_SIGMAS * Math.sqrt(failing));
    // Buffers grow in steps, and the pool starts on a whole tile.
    const allSlots = Math.min(mostSlots, slots + roundUp(poolSlots, Math.ceil(slots / 2)));
    const freshSlots = tuning.tile * Math.floor(Math.min(slots, allSlots - poolSlots) / tuning.tile);
    if (frames > slots && freshSlots > 0) return { frames, slots: allSlots, freshSlots };
  }
  // Sums keep to whole runs, so that their rounding does not depend on the memory.
  const runs = Math.min(Math.floor(slots / summedFrames), MAX_SUMS_PER_BATCH);
  const frames = summedFrames > 1 ? Math.min(remaining, runs * summedFrames || slots) : evenPart(remaining, slots);
  // Room for the next power of two, so that batches that grow by little need no new buffers.
  return { frames, slots: Math.min(slots, 2 ** Math.ceil(Math.log2(frames))), freshSlots: frames };
}

/** Cuts tasks into batches that fit the memory, and runs each on the commands that it is given. */
export class Scheduler {
  private readonly programs = new Recent<Prepared>(PROGRAMS_KEPT);
  private readonly inTurn = pLimit(1);

  constructor(private readonly options: SchedulerOptions) {}

  /** Adds the delays of the task's read-backs to `pace`. */
  async run<Result>(task: Task<Result>, commands: Commands, pace = { delayedSeconds: 0 }): Promise<Result> {
    const prepared = this.prepare(task);
    const { program, forecast } = prepared;
    const total = task.selection.frames;
    const outcomes = new Uint32Array(task.collect ? 0 : total * OUTCOME_WORDS);
    for (let first = 0; first < total;) {
      const { frames, slots, freshSlots } = cutBatch(prepared, total - first);
      const poolSlots = frames > freshSlots && program.pack ? slots - freshSlots : 0;
      const room = await this.allocate(prepared, slots, task, commands);
      if (!room) continue;
      const batch = new Batch(
        { task, program, forecast, room, commands, runOnHost: this.options.runOnHost, inTurn: this.inTurn },
        first,
        frames,
      );
      await (frames > freshSlots ? batch.runPooled(freshSlots, poolSlots) : batch.runInPlace());
      if (!task.collect) {
        const own = outcomes.subarray(first * OUTCOME_WORDS, (first + frames) * OUTCOME_WORDS);
        const pooled = await batch.readOutcomes(own);
        // A pool that overflowed has lost frames. They are drawn again, with no forecast to pool by.
        if (poolSlots > 0 && pooled > poolSlots) {
          forecast.forget();
          continue;
        }
        const { elapsed, delayed } = commands.times();
        forecast.pace(frames, forecast.learn(own), elapsed - delayed);
        pace.delayedSeconds += delayed;
      }
      first += frames;
    }
    return task.result(outcomes);
  }

  private prepare(task: Task): Prepared {
    const { estimateOn, layout, allowance, wakeHost } = this.options;
    return this.programs.get(task.settings, () => {
      const program = new Program(makePlan(task.row({ target: 'gpu', estimateOn, layout })), layout, task.summedFrames);
      if (program.hostExchanges.length > 0) wakeHost?.();
      return { program, forecast: new Forecast(program), slots: mostSlots(program, allowance) };
    });
  }

  /** Undefined if the device has less memory than it was thought to. Then the program has half the slots. */
  private async allocate(prepared: Prepared, slots: number, task: Task, commands: Commands): Promise<Room | undefined> {
    const room = roomFor(prepared.program, slots, this.options.allowance);
    try {
      await commands.prepare(prepared.program, room.sizes, task.costs);
      return room;
    } catch (error) {
      if (!(error instanceof OutOfMemoryError) || slots === 1) throw error;
      prepared.slots = Math.min(prepared.slots, Math.floor(slots / 2));
      return undefined;
    }
  }
}
