import pLimit from 'p-limit';
import { Recent } from '../../link/tools.js';
import type { Tally } from '../backend.js';
import { batchFrames, MOST_BATCH_FRAMES } from '../job-sizes.js';
import { makePlan } from '../plan/plan.js';
import { OUTCOME_WORDS } from '../plan/regions.js';
import type { Engine } from '../plan/stage.js';
import { addTally, emptyTally } from '../tally.js';
import type { Task } from '../tasks/task.js';
import { runBatch } from './batch.js';
import { Forecast } from './forecast.js';
import { Host } from './host.js';
import { type Allowance, type Room, totalSlots } from './memory.js';
import { Program } from './program.js';
import { chooseRoom } from './tiers.js';
import { type Commands, OutOfMemoryError } from './workspace.js';

/**
 * A program that is dropped must learn its forecast again. `bench` takes its cases in turn, so with fewer than those
 * it would time that learning in every round.
 */
const PROGRAMS_KEPT = 32;

/** How to run a task. */
export interface Schedule extends Required<Omit<Engine, 'target'>> {
  allowance: Allowance;
}

/** The fixed delays of a task's read-backs are added to it. */
export type Pace = Required<Pick<Tally, 'delayedSeconds'>>;

interface Prepared {
  program: Program;
  forecast: Forecast;
  rooms: Recent<Room>;
  /** Halved whenever the device has less memory than it was thought to. */
  mostSlots: number;
}

function roomOf(
  { program, forecast, rooms, mostSlots }: Prepared,
  frames: number,
  stride: number,
  allowance: Allowance,
): Room {
  // A room lasts until the batch has doubled or the forecast's frames have quadrupled, as a new one may need new buffers.
  const limits = {
    ...allowance,
    frames: Math.min(MOST_BATCH_FRAMES, 2 ** Math.ceil(Math.log2(frames))),
    // Kernels multiply a slot by the stride in 32 bits.
    freshFrames: Math.floor(2 ** 32 / stride),
    slots: mostSlots,
  };
  const age = Math.floor(Math.log2(forecast.frames + 1) / 2);
  return rooms.get([limits, age], () => chooseRoom(program, forecast, limits));
}

/** Cuts tasks into batches that fit the memory, and runs each on the commands that it is given. */
export class Scheduler {
  private readonly programs = new Recent<Prepared>(PROGRAMS_KEPT);
  private readonly inTurn = pLimit(1);

  constructor(
    private readonly host: Pick<Host, 'run' | 'wake'>,
    private readonly losses?: number,
  ) {}

  async run<Result>(task: Task<Result>, commands: Commands, schedule: Schedule, pace?: Pace): Promise<Result> {
    const prepared = this.programs.get([task.settings, schedule], () => this.prepare(task, schedule));
    const { program, forecast } = prepared;
    const { selection, sumsBelow } = task;
    const summed = emptyTally();
    const outcomes = new Uint32Array(task.collect || sumsBelow ? 0 : selection.frames * OUTCOME_WORDS);
    for (let first = 0; first < selection.frames;) {
      const room = roomOf(prepared, selection.frames - first, selection.stride, schedule.allowance);
      try {
        await commands.prepare(program, room.sizes, schedule.allowance.bytes);
      } catch (error) {
        if (!(error instanceof OutOfMemoryError) || totalSlots(room.tiers) === 1) throw error;
        prepared.mostSlots = Math.min(prepared.mostSlots, Math.floor(totalSlots(room.tiers) / 2));
        continue;
      }
      const frames = batchFrames(selection.frames - first, room.frames, task.summedFrames);
      await runBatch({ task, program, forecast, room, commands, host: this.host, inTurn: this.inTurn }, first, frames);
      if (!task.collect) {
        const wanted = sumsBelow ? 0 : frames * OUTCOME_WORDS;
        const { totals, failedByRound } = await commands.read('outcomes', wanted, (words, report) => {
          if (!sumsBelow) outcomes.set(words, first * OUTCOME_WORDS);
          return report;
        });
        if (task.costs) task.costs.storageBytes += totals.bytesMoved;
        // A pool that overflowed has lost frames. They are drawn again, with no forecast to pool by.
        if (totals.overflow > 0) {
          forecast.forget();
          prepared.rooms.clear();
          continue;
        }
        const { elapsed, delayed } = commands.times();
        forecast.learn(frames, failedByRound, elapsed - delayed);
        if (pace) pace.delayedSeconds += delayed;
        if (sumsBelow && summed.frameErrors + totals.frameErrors >= sumsBelow)
          return commands.read('outcomes', frames * OUTCOME_WORDS, (words) => task.result(words, summed));
        const iterations = frames * program.plan.rounds[0].attempts + totals.laterIterations;
        if (sumsBelow) addTally(summed, { ...totals, frames, iterations });
      }
      first += frames;
    }
    return task.result(outcomes, summed);
  }

  private prepare(task: Task, { estimateOn, layout }: Schedule): Prepared {
    const program = new Program(makePlan(task.row({ target: 'gpu', estimateOn, layout })), layout, task.summedFrames);
    if (program.hostExchanges.length > 0) this.host.wake();
    return { program, forecast: new Forecast(program, this.losses), rooms: new Recent(), mostSlots: Infinity };
  }
}
