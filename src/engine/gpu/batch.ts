import { highWord, lowWord } from '../../link/random.js';
import { FrameView } from '../plan/frame-view.js';
import { UNUSED } from '../plan/stage.js';
import { frameIndex, type Task } from '../tasks/task.js';
import { FIRST_POOL_QUEUE } from './buffers.js';
import type { Commands } from './commands.js';
import { Dispatcher, firstSlots, type Frames } from './dispatcher.js';
import type { Forecast } from './forecast.js';
import { visitHost, type RunOnHost } from './host-visit.js';
import { Kernel, type Params } from './kernel.js';
import { freshSlots, queueSlots, totalSlots, type Room } from './memory.js';
import type { Action, Program } from './program.js';

export interface BatchContext {
  task: Task;
  program: Program;
  forecast: Forecast;
  room: Room;
  commands: Commands;
  runOnHost: RunOnHost;
  /** Runs one batch's work at a time. */
  inTurn(work: () => Promise<void>): Promise<void>;
}

/** Rounds that may pass without asking whether any frame is left; fewer when probably none is. */
const BLIND_ROUNDS = { usual: 16, nearTheEnd: 4 };

/** The size of the fewest equal parts of `count` that are no larger than `most`. */
export const evenPart = (count: number, most: number): number => Math.ceil(count / Math.ceil(count / most));

const poolQueue = (tier: number): number => FIRST_POOL_QUEUE + tier - 1;

/** Some frames of a task, from the first kernel to the last. The device keeps count of the unfinished ones. */
export class Batch {
  private readonly dispatcher: Dispatcher;

  /** @param first The batch's place in its task. */
  constructor(
    private readonly context: BatchContext,
    private readonly first: number,
  ) {
    this.dispatcher = new Dispatcher(context.commands, context.forecast, context.room);
  }

  async run(frames: number): Promise<void> {
    await this.pass(this.context.room.tiers.length - 1, 0, frames);
    await this.perform(this.context.program.finish, firstSlots(frames));
    await this.collect(frames);
  }

  /** Takes `count` frames, from the batch's `first`th on, to the end of a tier's rounds, in as many fillings as it needs. */
  private async pass(tier: number, first: number, count: number, mayPause = false): Promise<void> {
    const { room, forecast, commands } = this.context;
    const part = evenPart(count, room.tiers[tier].frames);
    for (let done = 0, runs = 0; done < count; done += part) {
      if (mayPause && runs++ === forecast.runsBetweenPauses) {
        forecast.pacePauses(await commands.pause());
        runs = 1;
      }
      const [from, size] = [first + done, Math.min(part, count - done)];
      await this.play(tier, await (tier === 0 ? this.start(from, size) : this.fillPool(tier, from, size)));
    }
  }

  /** Brings new frames to the start of their first round. */
  private async start(first: number, count: number): Promise<Frames> {
    const { task, program, commands, room } = this.context;
    const { seed, stride } = task.selection;
    const [firstLow, firstHigh] = frameIndex(task.selection, this.first + first);
    this.dispatcher.params = {
      ...{ seedLow: lowWord(seed), seedHigh: highWord(seed), firstLow, firstHigh, stride },
      ...{ queueSlots: queueSlots(room.tiers), freshSlots: freshSlots(room.tiers), ...task.numbers },
    };
    const frames = firstSlots(count);
    if (program.admit) await this.dispatcher.dispatch(program.admit, frames, { firstOrigin: first });
    if (program.importer) {
      const { places, size } = program.inputs;
      const records = new Uint32Array(count * size);
      const view = new FrameView(records, 1, places);
      for (let i = 0; i < count; i++, view.first += size) task.fill!(view, this.first + first + i);
      commands.writeExchange(records, 0);
      await this.dispatcher.dispatch(program.importer, frames);
    }
    await this.perform(program.source, frames);
    return frames;
  }

  /** Gathers in a pool those of some new frames that come as far as its first round. */
  private async fillPool(tier: number, first: number, count: number): Promise<Frames> {
    const { program, commands, forecast, room, inTurn } = this.context;
    const { round, slots } = room.tiers[tier];
    commands.clearQueue(poolQueue(tier));
    // Rounds that visit the host leave the device idle, unless another batch's first round fills the gaps. A device has
    // one queue, so for that batches take turns at their first rounds, and submit them a little at a time.
    if (tier === 1 && program.hostExchanges.length > 0) await inTurn(() => this.pass(0, first, count, true));
    else await this.pass(tier - 1, first, count);
    const most = Math.min(slots, count);
    return { queue: poolQueue(tier), most, isExact: false, likely: Math.min(most, count * forecast.share(round)) };
  }

  /** Plays a tier's rounds, and moves the frames that are left to the next tier. */
  private async play(tier: number, entering: Frames): Promise<void> {
    const { program, room } = this.context;
    const next = room.tiers.at(tier + 1);
    const end = next?.round ?? program.rounds.length;
    let frames = entering;
    for (let round = room.tiers[tier].round, lastCounted = -BLIND_ROUNDS.nearTheEnd; round < end; round++) {
      if (round > 0 && round - lastCounted >= BLIND_ROUNDS[frames.likely < 0.5 ? 'nearTheEnd' : 'usual']) {
        await this.dispatcher.count(frames);
        lastCounted = round;
      }
      if (frames.most === 0) return;
      const pool = next?.round === round + 1 && {
        ...{ poolQueue: poolQueue(tier + 1), poolSlots: next.slots },
        poolAt: totalSlots(room.tiers.slice(0, tier + 1)),
      };
      frames = await this.playRound(round, frames, pool || {});
    }
    if (!next) return;
    await this.dispatcher.dispatch(program.packs.get(end)!, { ...frames, most: Math.min(frames.most, next.slots) });
  }

  /** Returns the frames that fail it. */
  private async playRound(round: number, frames: Frames, pool: Params): Promise<Frames> {
    const { program, commands, forecast } = this.context;
    await this.perform(program.rounds[round], frames);
    const isLast = round + 1 === program.rounds.length;
    const nextQueue = isLast ? UNUSED : round % 2;
    if (!isLast) commands.clearQueue(nextQueue);
    const { attempts } = program.plan.rounds[round];
    await this.dispatcher.dispatch(program.route!, frames, { round, attempts, nextQueue, ...pool });
    if (isLast) return firstSlots(0);
    commands.publishQueues();
    const likely = (frames.likely * forecast.share(round + 1)) / forecast.share(round);
    return { queue: nextQueue, most: frames.most, isExact: false, likely };
  }

  private async perform(actions: Action[], frames: Frames): Promise<void> {
    const { runOnHost, task } = this.context;
    for (const action of actions) {
      if (action instanceof Kernel) await this.dispatcher.dispatch(action, frames);
      else await visitHost(this.dispatcher, action, frames, runOnHost, task.costs);
    }
  }

  private async collect(frames: number): Promise<void> {
    const { task, program, commands } = this.context;
    const { exporter, summedFrames, outputs } = program;
    if (!exporter) return;
    const records = Math.ceil(frames / (summedFrames ?? 1));
    // Sums take an invocation for each quad of a record, not for each frame.
    const workgroups = Math.ceil((records * outputs.size) / 4 / exporter.workgroup.frames);
    if (summedFrames) await this.dispatcher.issue(exporter, { queue: UNUSED, count: frames }, workgroups);
    else await this.dispatcher.dispatch(exporter, firstSlots(frames));
    await commands.read('exchange', records * outputs.size, (words) => {
      const view = new FrameView(words, 1, outputs.places);
      for (let i = 0; i < records; i++, view.first += outputs.size) task.collect!(view, this.first + i);
    });
  }
}
