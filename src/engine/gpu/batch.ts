import { highWord, lowWord } from '../../link/random.js';
import { FrameView } from '../plan/frame-view.js';
import { UNUSED } from '../plan/stage.js';
import { frameIndex, type Task } from '../tasks/task.js';
import type { HostResults } from '../threads/host-job.js';
import { type BatchReport, FIRST_POOL_QUEUE, RECORD_RUNS } from './buffers.js';
import { Host } from './host.js';
import { Kernel, type Params } from './kernel.js';
import { freshSlots, queueSlots, type Room, totalSlots } from './memory.js';
import type { Action, HostVisit } from './program.js';
import { evenPart, Sizing } from './sizing.js';
import type { Commands } from './workspace.js';

/** Slots 0…`most` − 1, or those of a queue. Until the host has read a queue's length, `most` is only a bound. */
interface Frames {
  queue: number;
  most: number;
  isExact: boolean;
  /** How many there probably are. */
  likely: number;
}

const firstSlots = (count: number): Frames => ({ queue: UNUSED, most: count, isExact: true, likely: count });
const poolQueue = (tier: number): number => FIRST_POOL_QUEUE + tier - 1;

function settle(frames: Frames, { lengths }: BatchReport): void {
  if (!frames.isExact) frames.likely = frames.most = Math.min(frames.most, lengths[frames.queue]);
  frames.isExact = true;
}

/** Rounds that may pass without asking whether any frame is left; fewer when probably none is. */
const BLIND_ROUNDS = { usual: 16, nearTheEnd: 4 };
/** Idle workgroups for this many frames cost less than a read-back. */
const FEW_FRAMES = 512;
/** The work between two pauses outlasts the slowest read-back, Firefox's of 0.1 s. */
const PAUSE_SECONDS = 0.12;
const HEADER_WORDS = 4 * RECORD_RUNS;
/** A read-back that falls short must be repeated. So it asks for this much more than is likely, and for this many whole records. */
const SPARE = { factor: 1.1, records: 4 };

const UPLOADED_WORDS = 2 ** 18;
let staged = new Uint32Array();

interface Batch {
  task: Task;
  /** It has `size` frames of the task, from the `origin`th on. */
  origin: number;
  size: number;
  sizing: Sizing;
  room: Room;
  commands: Commands;
  host: Pick<Host, 'run'>;
  /** Runs one batch's work at a time. */
  inTurn(work: () => Promise<void>): Promise<void>;
}

/** Takes a batch from the first kernel to the last. The device keeps count of its unfinished frames. */
export async function runBatch({ task, origin, size, sizing, room, commands, host, inTurn }: Batch): Promise<void> {
  const [{ program, submission, records }, { tiers }] = [sizing, room];
  /** What every dispatch gets. */
  let common: Params = {};
  /** What the open submission holds. */
  let held = { bytes: 0, seconds: 0 };
  await pass(tiers.length - 1, 0, size);
  await perform(program.finish, firstSlots(size));
  if (program.exporter) await collect(program.exporter);

  /** Takes `count` frames, from the batch's `first`th on, to the end of a tier's rounds, in as many fillings as it needs. */
  async function pass(tier: number, first: number, count: number, mayPause = false): Promise<void> {
    const part = evenPart(count, tiers[tier].frames);
    for (let done = 0, runs = 0; done < count; done += part) {
      if (mayPause && runs++ === sizing.runsBetweenPauses) {
        if ((await commands.pause()) < PAUSE_SECONDS) sizing.runsBetweenPauses++;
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
    common = { ...selection, ...task.numbers, queueSlots: queueSlots(tiers), freshSlots: freshSlots(tiers) };
    const frames = firstSlots(count);
    if (program.admit) await dispatch(program.admit, frames, { firstOrigin: first });
    if (program.importer) {
      upload(origin + first, count);
      await dispatch(program.importer, frames);
    }
    await perform(program.source, frames);
    return frames;
  }

  /** Sends the records of a task's frames, in pieces that stay in the cache. */
  function upload(first: number, count: number): void {
    const { size, places } = program.inputs;
    const most = Math.ceil(UPLOADED_WORDS / size);
    if (staged.length < most * size) staged = new Uint32Array(most * size);
    for (let done = 0; done < count; done += most) {
      const frames = Math.min(most, count - done);
      const view = new FrameView(staged.subarray(0, frames * size).fill(0), 1, places);
      for (let i = 0; i < frames; i++, view.first += size) task.fill!(view, first + done + i);
      commands.writeExchange(view.words, done * size);
    }
  }

  /** Gathers in a pool those of some new frames that come as far as its first round. */
  async function fillPool(tier: number, first: number, count: number): Promise<Frames> {
    commands.clearQueue(poolQueue(tier));
    // Rounds that visit the host leave the device idle, unless another batch's first round fills the gaps. A device has
    // one queue, so for that batches take turns at their first rounds, and submit them a little at a time.
    if (tier === 1 && program.hostWords > 0) await inTurn(() => pass(0, first, count, true));
    else await pass(tier - 1, first, count);
    const [most, likely] = [Math.min(tiers[tier].slots, count), count * sizing.share(tiers[tier].round)];
    return { queue: poolQueue(tier), most, isExact: false, likely: Math.min(most, likely) };
  }

  /** Plays a tier's rounds, and moves the frames that are left to the next tier. */
  async function play(tier: number, frames: Frames): Promise<void> {
    const next = tiers.at(tier + 1);
    const end = next?.round ?? program.rounds.length;
    const pool = next && {
      poolQueue: poolQueue(tier + 1),
      poolSlots: next.slots,
      poolAt: totalSlots(tiers.slice(0, tier + 1)),
    };
    for (let round = tiers[tier].round, lastCounted = -BLIND_ROUNDS.nearTheEnd; round < end; round++) {
      // Without a pool or a visit to the host, every later dispatch would be as wide as the first round's.
      const isWasteful = round === 1 && tier === 0 && program.hostWords === 0 && frames.most > FEW_FRAMES;
      const blindRounds = BLIND_ROUNDS[frames.likely < 0.5 ? 'nearTheEnd' : 'usual'];
      if (isWasteful || (round > 0 && round - lastCounted >= blindRounds)) {
        await countUp(frames);
        lastCounted = round;
      }
      if (frames.most === 0) return;
      await perform(program.rounds[round], frames);
      const isLast = round + 1 === program.rounds.length;
      const routing = { round, attempts: program.plan.rounds[round].attempts, nextQueue: isLast ? UNUSED : round % 2 };
      if (!isLast) commands.clearQueue(routing.nextQueue);
      await dispatch(program.route!, frames, { ...routing, ...(round + 1 === end && pool) });
      if (isLast) return;
      commands.publishQueues();
      const likely = (frames.likely * sizing.share(round + 1)) / sizing.share(round);
      frames = { queue: routing.nextQueue, most: frames.most, isExact: false, likely };
    }
    if (next) await dispatch(program.packs.get(end)!, { ...frames, most: Math.min(frames.most, next.slots) });
  }

  async function collect(exporter: Kernel): Promise<void> {
    const { summedFrames, outputs } = program;
    const count = Math.ceil(size / (summedFrames ?? 1));
    // Sums take an invocation for each quad of a record, not for each frame.
    const workgroups = Math.ceil((count * outputs.size) / 4 / exporter.workgroup.frames);
    if (summedFrames) issue(exporter, { queue: UNUSED, count: size }, workgroups);
    else await dispatch(exporter, firstSlots(size));
    await commands.read('exchange', count * outputs.size, (words) => {
      const view = new FrameView(words, 1, outputs.places);
      for (let i = 0; i < count; i++, view.first += outputs.size) task.collect!(view, origin + i);
    });
  }

  async function perform(actions: Action[], frames: Frames): Promise<void> {
    for (const action of actions) await (action instanceof Kernel ? dispatch(action, frames) : visit(action, frames));
  }

  async function countUp(frames: Frames): Promise<void> {
    if (!frames.isExact) await commands.read('outcomes', 0, (_, report) => settle(frames, report));
  }

  /**
   * One dispatch if all the frames that there may be fit in it. Otherwise it counts them, and goes in parts.
   * Of frames that have been counted, it can take only those from `first` up to `end`.
   */
  async function dispatch(kernel: Kernel, frames: Frames, params?: Params, first = 0, end = Infinity): Promise<void> {
    const limit = sizing.dispatchFrames(kernel, room.sizes);
    if (frames.most > limit) await countUp(frames);
    for (let offset = first, last = Math.min(end, frames.most); offset < last; offset += limit) {
      const count = Math.min(limit, last - offset);
      issue(kernel, { ...params, queue: frames.queue, offset, count });
    }
  }

  function issue(kernel: Kernel, params: Params, workgroups = Math.ceil(params.count / kernel.workgroup.frames)): void {
    const own = { bytes: params.count * kernel.bytes, seconds: kernel.waitingSeconds(params.count) };
    held = { bytes: held.bytes + own.bytes, seconds: held.seconds + own.seconds };
    if (held.bytes > submission.bytes || held.seconds > submission.seconds) {
      commands.submit();
      held = own;
    }
    commands.dispatch(kernel, Object.assign({}, common, params), workgroups);
  }

  /** One read-back usually brings the queue's length and all of its records. */
  async function visit({ job, carriers: [placer, exporter, importer] }: HostVisit, frames: Frames): Promise<void> {
    if (frames.most > room.hostFrames) await countUp(frames);
    for (let first = 0; first < frames.most; first += room.hostFrames) {
      const end = first + room.hostFrames;
      const count = (): number => Math.min(end, frames.most) - first;
      issue(placer, { queue: frames.queue, offset: first, count: count() }, 1);
      await dispatch(exporter, frames, {}, first, end);

      /** Gives the words that the records take, if that is more than it read. */
      const fetch = async (wanted: number): Promise<HostResults[] | number> =>
        commands.read('exchange', HEADER_WORDS + wanted, (words, report) => {
          settle(frames, report);
          const ends = Array.from({ length: RECORD_RUNS }, (_, run) => 4 * words[4 * run]);
          const total = ends[RECORD_RUNS - 1];
          if (total > wanted) return total;
          if (job.sizedPart) {
            records.words += total;
            records.mostWords += count() * job.inputSize;
          }
          return host.run(job, words.subarray(HEADER_WORDS), ends);
        });
      const likely = frames.isExact ? count() : frames.likely + 3 * Math.sqrt(frames.likely);
      const guess = SPARE.factor * likely * (job.sizedPart ? records.words / records.mostWords : 1) + SPARE.records;
      let parts: HostResults[] | number = Math.ceil(Math.min(count(), guess)) * job.inputSize;
      while (typeof parts === 'number') parts = await fetch(parts);

      let firstWord = 0;
      for (const part of parts) {
        commands.writeExchange(part.records, firstWord);
        firstWord += part.records.length;
        if (task.costs) task.costs.hostSeconds += part.seconds;
      }
      if (task.costs) task.costs.hostEstimates += count();
      await dispatch(importer, frames, { firstRecord: first }, first, end);
    }
  }
}
