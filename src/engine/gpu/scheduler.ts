import pLimit from 'p-limit';
import { Recent } from '../../link/recent.js';
import { makePlan } from '../plan/plan.js';
import { OUTCOME_WORDS } from '../plan/regions.js';
import type { Engine, LayoutName } from '../plan/stage.js';
import { addTally, emptyTally } from '../tally.js';
import type { Task } from '../tasks/task.js';
import { Batch, evenPart } from './batch.js';
import { OutOfMemoryError, type Commands } from './commands.js';
import { Forecast } from './forecast.js';
import type { RunOnHost } from './host-visit.js';
import { totalSlots, type Allowance, type Room } from './memory.js';
import { Program } from './program.js';
import { chooseRoom, MOST_BATCH_FRAMES } from './tiers.js';

/** A program is small, and one that is dropped must learn its forecast again. */
const PROGRAMS_KEPT = 16;
/** Each sum takes a record's worth of invocations, and a dispatch has only so many. */
const MAX_SUMS_PER_BATCH = 16;

export interface SchedulerOptions extends Pick<Engine, 'estimateOn'> {
  layout: LayoutName;
  allowance: Allowance;
  /** Devices lost before this one. */
  losses?: number;
  runOnHost: RunOnHost;
  /** Called for a program with a host stage, so that threads start while its shaders compile. */
  wakeHost?(): void;
}

interface Prepared {
  program: Program;
  forecast: Forecast;
  rooms: Recent<Room>;
  /** Lowered when the device has less memory than it was thought to. */
  mostSlots: number;
}

function batchFrames({ summedFrames }: Program, room: Room, remaining: number): number {
  if (!summedFrames) return evenPart(remaining, room.frames);
  // Sums keep to whole runs, so that their rounding does not depend on the memory.
  const runs = Math.min(Math.floor(room.frames / summedFrames), MAX_SUMS_PER_BATCH);
  return Math.min(remaining, runs * summedFrames || room.frames);
}

/** Cuts tasks into batches that fit the memory, and runs each on the commands that it is given. */
export class Scheduler {
  private readonly programs = new Recent<Prepared>(PROGRAMS_KEPT);
  private readonly inTurn = pLimit(1);

  constructor(private readonly options: SchedulerOptions) {}

  /** Adds the delays of the task's read-backs to `pace`. */
  async run<Result>(task: Task<Result>, commands: Commands, pace = { delayedSeconds: 0 }): Promise<Result> {
    const prepared = this.prepare(task);
    const { program, forecast, rooms } = prepared;
    const { selection, sumsBelow } = task;
    const summed = emptyTally();
    const outcomes = new Uint32Array(task.collect || sumsBelow ? 0 : selection.frames * OUTCOME_WORDS);
    for (let first = 0; first < selection.frames;) {
      const room = await this.allocate(prepared, selection.frames - first, task, commands);
      if (!room) continue;
      const frames = batchFrames(program, room, selection.frames - first);
      const { runOnHost } = this.options;
      await new Batch({ task, program, forecast, room, commands, runOnHost, inTurn: this.inTurn }, first).run(frames);
      if (!task.collect) {
        const { totals, failedByRound } = await commands.read(
          'outcomes',
          sumsBelow ? 0 : frames * OUTCOME_WORDS,
          (words, report) => {
            if (!sumsBelow) outcomes.set(words, first * OUTCOME_WORDS);
            return report;
          },
        );
        // A pool that overflowed has lost frames. They are drawn again, with no forecast to pool by.
        if (totals.overflow > 0) {
          forecast.forget();
          rooms.clear();
          continue;
        }
        const { elapsed, delayed } = commands.times();
        forecast.learn(frames, failedByRound, elapsed - delayed);
        pace.delayedSeconds += delayed;
        if (sumsBelow && summed.frameErrors + totals.frameErrors >= sumsBelow)
          return commands.read('outcomes', frames * OUTCOME_WORDS, (words) => task.result(words, summed));
        const iterations = frames * program.plan.rounds[0].attempts + totals.laterIterations;
        if (sumsBelow) addTally(summed, { ...totals, frames, iterations });
      }
      first += frames;
    }
    return task.result(outcomes, summed);
  }

  private prepare(task: Task): Prepared {
    const { estimateOn, layout, losses, wakeHost } = this.options;
    return this.programs.get(task.settings, () => {
      const program = new Program(makePlan(task.row({ target: 'gpu', estimateOn, layout })), layout, task.summedFrames);
      if (program.hostExchanges.length > 0) wakeHost?.();
      return { program, forecast: new Forecast(program, losses), rooms: new Recent(), mostSlots: Infinity };
    });
  }

  /** Undefined if the device refuses the memory. Then the program has half the slots. */
  private async allocate(
    prepared: Prepared,
    frames: number,
    task: Task,
    commands: Commands,
  ): Promise<Room | undefined> {
    const { program, forecast, rooms, mostSlots } = prepared;
    // A room lasts until the batch has doubled or the forecast's frames have quadrupled, as a new one may need new buffers.
    const limits = {
      ...this.options.allowance,
      frames: Math.min(MOST_BATCH_FRAMES, 2 ** Math.ceil(Math.log2(frames))),
      // Kernels multiply a slot by the stride in 32 bits.
      freshFrames: Math.floor(2 ** 32 / task.selection.stride),
      slots: mostSlots,
    };
    const age = Math.floor(Math.log2(forecast.frames + 1) / 2);
    const room = rooms.get([limits, age], () => chooseRoom(program, forecast, limits));
    try {
      await commands.prepare(program, room.sizes, task.costs);
      return room;
    } catch (error) {
      const slots = totalSlots(room.tiers);
      if (!(error instanceof OutOfMemoryError) || slots === 1) throw error;
      prepared.mostSlots = Math.min(prepared.mostSlots, Math.floor(slots / 2));
      return undefined;
    }
  }
}
