import { highWord, lowWord } from '../../link/random.js';
import { evenPart } from '../job-sizes.js';
import { FrameView } from '../plan/frame-view.js';
import { UNUSED } from '../plan/stage.js';
import { frameIndex } from '../tasks/task.js';
import { FIRST_POOL_QUEUE } from './buffers.js';
import { Dispatcher, firstSlots, type BatchContext, type Frames } from './dispatcher.js';
import { Kernel, type Params } from './kernel.js';
import { freshSlots, queueSlots, totalSlots } from './memory.js';

/** Rounds that may pass without asking whether any frame is left; fewer when probably none is. */
const BLIND_ROUNDS = { usual: 16, nearTheEnd: 4 };

const poolQueue = (tier: number): number => FIRST_POOL_QUEUE + tier - 1;

/**
 * Takes `size` frames of a task, from its `origin`th on, from the first kernel to the last. The device keeps count of the
 * unfinished ones.
 */
export async function runBatch(context: BatchContext, origin: number, size: number): Promise<void> {
  const { task, program, forecast, room, commands, inTurn } = context;
  const { tiers } = room;
  const dispatcher = new Dispatcher(context);
  await pass(tiers.length - 1, 0, size);
  await dispatcher.perform(program.finish, firstSlots(size));
  if (program.exporter) await collect(program.exporter);

  /** Takes `count` frames, from the batch's `first`th on, to the end of a tier's rounds, in as many fillings as it needs. */
  async function pass(tier: number, first: number, count: number, mayPause = false): Promise<void> {
    const part = evenPart(count, tiers[tier].frames);
    for (let done = 0, runs = 0; done < count; done += part) {
      if (mayPause && runs++ === forecast.runsBetweenPauses) {
        forecast.pacePauses(await commands.pause());
        runs = 1;
      }
      const [from, frames] = [first + done, Math.min(part, count - done)];
      await play(tier, await (tier === 0 ? start(from, frames) : fillPool(tier, from, frames)));
    }
  }

  /** Brings new frames to the start of their first round. */
  async function start(first: number, count: number): Promise<Frames> {
    const { seed, stride } = task.selection;
    const [firstLow, firstHigh] = frameIndex(task.selection, origin + first);
    const selection = { seedLow: lowWord(seed), seedHigh: highWord(seed), firstLow, firstHigh, stride };
    dispatcher.params = { ...selection, ...task.numbers, queueSlots: queueSlots(tiers), freshSlots: freshSlots(tiers) };
    const frames = firstSlots(count);
    if (program.admit) await dispatcher.dispatch(program.admit, frames, { firstOrigin: first });
    if (program.importer) {
      const records = new Uint32Array(count * program.inputs.size);
      const view = new FrameView(records, 1, program.inputs.places);
      for (let i = 0; i < count; i++, view.first += program.inputs.size) task.fill!(view, origin + first + i);
      commands.writeExchange(records, 0);
      await dispatcher.dispatch(program.importer, frames);
    }
    await dispatcher.perform(program.source, frames);
    return frames;
  }

  /** Gathers in a pool those of some new frames that come as far as its first round. */
  async function fillPool(tier: number, first: number, count: number): Promise<Frames> {
    const { round, slots } = tiers[tier];
    commands.clearQueue(poolQueue(tier));
    // Rounds that visit the host leave the device idle, unless another batch's first round fills the gaps. A device has
    // one queue, so for that batches take turns at their first rounds, and submit them a little at a time.
    if (tier === 1 && program.hostExchanges.length > 0) await inTurn(() => pass(0, first, count, true));
    else await pass(tier - 1, first, count);
    const most = Math.min(slots, count);
    return { queue: poolQueue(tier), most, isExact: false, likely: Math.min(most, count * forecast.share(round)) };
  }

  /** Plays a tier's rounds, and moves the frames that are left to the next tier. */
  async function play(tier: number, frames: Frames): Promise<void> {
    const next = tiers.at(tier + 1);
    const end = next?.round ?? program.rounds.length;
    const poolAt = totalSlots(tiers.slice(0, tier + 1));
    for (let round = tiers[tier].round, lastCounted = -BLIND_ROUNDS.nearTheEnd; round < end; round++) {
      if (round > 0 && round - lastCounted >= BLIND_ROUNDS[frames.likely < 0.5 ? 'nearTheEnd' : 'usual']) {
        await dispatcher.count(frames);
        lastCounted = round;
      }
      if (frames.most === 0) return;
      const pool = next?.round === round + 1 && { poolQueue: poolQueue(tier + 1), poolSlots: next.slots, poolAt };
      frames = await playRound(round, frames, pool || {});
    }
    if (next)
      await dispatcher.dispatch(program.packs.get(end)!, { ...frames, most: Math.min(frames.most, next.slots) });
  }

  /** Returns the frames that fail it. */
  async function playRound(round: number, frames: Frames, pool: Params): Promise<Frames> {
    await dispatcher.perform(program.rounds[round], frames);
    const isLast = round + 1 === program.rounds.length;
    const nextQueue = isLast ? UNUSED : round % 2;
    if (!isLast) commands.clearQueue(nextQueue);
    const { attempts } = program.plan.rounds[round];
    await dispatcher.dispatch(program.route!, frames, { round, attempts, nextQueue, ...pool });
    if (isLast) return firstSlots(0);
    commands.publishQueues();
    const likely = (frames.likely * forecast.share(round + 1)) / forecast.share(round);
    return { queue: nextQueue, most: frames.most, isExact: false, likely };
  }

  async function collect(exporter: Kernel): Promise<void> {
    const { summedFrames, outputs } = program;
    const records = Math.ceil(size / (summedFrames ?? 1));
    // Sums take an invocation for each quad of a record, not for each frame.
    const workgroups = Math.ceil((records * outputs.size) / 4 / exporter.workgroup.frames);
    if (summedFrames) dispatcher.issue(exporter, { queue: UNUSED, count: size }, workgroups);
    else await dispatcher.dispatch(exporter, firstSlots(size));
    await commands.read('exchange', records * outputs.size, (words) => {
      const view = new FrameView(words, 1, outputs.places);
      for (let i = 0; i < records; i++, view.first += outputs.size) task.collect!(view, origin + i);
    });
  }
}
