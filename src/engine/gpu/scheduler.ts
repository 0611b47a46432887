import pLimit from 'p-limit';
import { Recent } from '../../link/tools.js';
import { makePlan } from '../plan/plan.js';
import { OUTCOME_WORDS } from '../plan/regions.js';
import type { Engine } from '../plan/stage.js';
import { addTally, emptyTally } from '../tally.js';
import type { Task } from '../tasks/task.js';
import { runBatch } from './batch.js';
import { Host } from './host.js';
import { type Allowance, totalSlots } from './memory.js';
import { Program } from './program.js';
import { Sizing } from './sizing.js';
import type { Commands } from './workspace.js';

/**
 * A program that is dropped must learn its sizes again. `bench` takes its cases in turn, so with fewer than those it would
 * time that learning in every round.
 */
const PROGRAMS_KEPT = 32;

/** How to run a task. */
type Schedule = Required<Omit<Engine, 'target'>> & { allowance: Allowance };

/** Cuts tasks into batches that fit the memory, and runs each on the commands that it is given. */
export class Scheduler {
  private readonly sizings = new Recent<Sizing>(PROGRAMS_KEPT);
  private readonly inTurn = pLimit(1);

  constructor(
    private readonly host: Pick<Host, 'run' | 'wake'>,
    private readonly losses?: number,
  ) {}

  async run<Result>(task: Task<Result>, commands: Commands, { allowance, ...engine }: Schedule): Promise<Result> {
    const [{ host, inTurn }, { selection, sumsBelow }] = [this, task];
    const sizing = this.sizings.get([task.settings, engine, allowance], () => {
      const program = new Program(makePlan(task.row({ target: 'gpu', ...engine })), engine.layout, task.summedFrames);
      if (program.hostWords > 0) host.wake();
      return new Sizing(program, allowance, this.losses);
    });
    const summed = { ...emptyTally(), delayedSeconds: 0 };
    const outcomes = new Uint32Array(task.collect || sumsBelow ? 0 : selection.frames * OUTCOME_WORDS);
    for (let origin = 0; origin < selection.frames;) {
      const { room, frames } = sizing.batch(selection.frames - origin, selection.stride);
      const lack = await commands.prepare(sizing.program, room.sizes, allowance.bytes);
      if (lack) {
        if (totalSlots(room.tiers) === 1) throw new Error(`the GPU is out of memory: ${lack.message}`);
        sizing.mostSlots = Math.min(sizing.mostSlots, Math.floor(totalSlots(room.tiers) / 2));
        continue;
      }
      await runBatch({ task, origin, size: frames, sizing, room, commands, host, inTurn });
      if (!task.collect) {
        const wanted = sumsBelow ? 0 : frames * OUTCOME_WORDS;
        const { totals, failedByRound } = await commands.read('outcomes', wanted, (words, report) => {
          if (!sumsBelow) outcomes.set(words, origin * OUTCOME_WORDS);
          return report;
        });
        if (task.costs) task.costs.storageBytes += totals.bytesMoved;
        // A pool that overflowed has lost frames. They are drawn again, with no forecast to pool by.
        if (totals.overflow > 0) {
          sizing.forget();
          continue;
        }
        const { elapsed, delayed } = commands.times();
        sizing.learn(frames, failedByRound, elapsed - delayed);
        summed.delayedSeconds += delayed;
        if (sumsBelow && summed.frameErrors + totals.frameErrors >= sumsBelow)
          return commands.read('outcomes', frames * OUTCOME_WORDS, (words) => task.result(words, summed));
        const iterations = frames * sizing.program.plan.rounds[0].attempts + totals.laterIterations;
        if (sumsBelow) addTally(summed, { ...totals, frames, iterations });
      }
      origin += frames;
    }
    return task.result(outcomes, summed);
  }
}
