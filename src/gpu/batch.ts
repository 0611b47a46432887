import { frameIndex, type Task } from '../backend/tasks/task.js';
import { highWord, lowWord } from '../channel/random.js';
import { FrameView } from '../engine/frame-view.js';
import { UNUSED } from '../engine/stage.js';
import type { HostJob, HostResults } from '../workers/host-job.js';
import { POOL_QUEUE } from './buffers.js';
import { framesAtOnce, waitingSeconds } from './card.js';
import type { Commands } from './commands.js';
import type { Forecast } from './forecast.js';
import { frameSize, Kernel, type Params } from './kernel.js';
import { workFrames, type Room } from './memory.js';
import type { Action, HostAction, Program } from './program.js';

/** Runs a host stage on some frames' records, and gives the results in parts. It copies the records before it returns. */
export type RunOnHost = (job: Omit<HostJob, 'records'>, records: Uint32Array) => Promise<HostResults[]>;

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

/** Slots 0…`most` − 1, or those of a queue. Until the host has read a queue's length, `most` is only a bound. */
interface Frames {
  queue: number;
  most: number;
  isExact: boolean;
  /** How many there probably are. */
  likely: number;
}

/** Rounds that may pass without asking whether any frame is left; fewer when probably none is. */
const BLIND_ROUNDS = { usual: 16, nearTheEnd: 4 };
/** Before a queue's length is known, this many bytes of its frames at most are fetched along with it. */
const GUESSED_BYTES = 2 ** 23;

const firstSlots = (count: number): Frames => ({ queue: UNUSED, most: count, isExact: true, likely: count });

/** Some frames of a task, from the first kernel to the last. The device keeps count of the unfinished ones. */
export class Batch {
  private params: Params = {};
  /** What the open submission holds. */
  private held = { bytes: 0, waiting: 0 };

  /** @param first The batch's place in its task. */
  constructor(
    private readonly context: BatchContext,
    private readonly first: number,
    private readonly frames: number,
  ) {}

  /** Every frame has a slot of its own, and stays there. */
  async runInPlace(): Promise<void> {
    const { program } = this.context;
    const all = await this.start(0, this.frames);
    if (program.rounds.length > 0) await this.playLaterRounds(await this.playRound(0, all, { firstOrigin: 0 }));
    await this.perform(program.finish, all);
    await this.collect(all);
  }

  /**
   * Frames pass through the first `freshSlots` in runs. Those that fail the first round move side by side into the
   * `poolSlots` that follow, and play the later rounds together.
   */
  async runPooled(freshSlots: number, poolSlots: number): Promise<void> {
    const { program, commands, forecast, inTurn } = this.context;
    const runFrames = Math.ceil(this.frames / Math.ceil(this.frames / freshSlots));
    commands.clearQueue(POOL_QUEUE);
    const playFirstRounds = async (mayPause: boolean): Promise<void> => {
      for (let done = 0, runs = 0; done < this.frames; done += runFrames) {
        if (mayPause && runs++ === forecast.runsBetweenPauses) {
          forecast.pacePauses(await commands.pause());
          runs = 1;
        }
        const fresh = await this.start(done, Math.min(runFrames, this.frames - done));
        const failed = await this.playRound(0, fresh, { firstOrigin: done, poolAt: freshSlots, poolSlots });
        if (program.pack) await this.dispatch(program.pack, failed);
      }
    };
    // Rounds that visit the host leave the device idle, unless another batch's first round fills the gaps. A device has
    // one queue, so for that batches take turns at their first rounds, and submit them a little at a time.
    await (program.hostExchanges.length > 0 ? inTurn(() => playFirstRounds(true)) : playFirstRounds(false));
    const likely = Math.min(poolSlots, this.frames * forecast.share(1));
    if (program.pack) await this.playLaterRounds({ queue: POOL_QUEUE, most: poolSlots, isExact: false, likely });
  }

  /** Also returns how many frames asked for a place in the pool. */
  readOutcomes(outcomes: Uint32Array): Promise<number> {
    return this.context.commands.read('outcomes', outcomes.length, (words, lengths) => {
      outcomes.set(words);
      return lengths[POOL_QUEUE];
    });
  }

  /** Brings `count` frames, from the batch's `first`th on, to the start of their first round. */
  private async start(first: number, count: number): Promise<Frames> {
    const { task, program, commands, room } = this.context;
    const { seed, stride } = task.selection;
    const [firstLow, firstHigh] = frameIndex(task.selection, this.first + first);
    const selection = { seedLow: lowWord(seed), seedHigh: highWord(seed), firstLow, firstHigh, stride };
    this.params = { ...selection, ...task.numbers, queueSlots: room.slots };
    const frames = firstSlots(count);
    commands.clearWords(count * frameSize(program.plan).words);
    if (program.importer) {
      const { places, size } = program.inputs;
      const records = new Uint32Array(count * size);
      const view = new FrameView(records, 1, places);
      for (let i = 0; i < count; i++, view.first += size) task.fill!(view, this.first + first + i);
      commands.writeExchange(records, 0);
      await this.dispatchExactly(program.importer, frames, 0, count);
    }
    await this.perform(program.source, frames);
    return frames;
  }

  private async collect(all: Frames): Promise<void> {
    const { task, program, commands } = this.context;
    const { exporter, summedFrames, outputs } = program;
    if (!exporter) return;
    const records = Math.ceil(this.frames / (summedFrames ?? 1));
    // Sums take an invocation for each quad of a record, not for each frame.
    const invocations = summedFrames ? (records * outputs.size) / 4 : this.frames;
    await this.dispatchExactly(exporter, all, 0, this.frames, invocations);
    await commands.read('exchange', records * outputs.size, (words) => {
      const view = new FrameView(words, 1, outputs.places);
      for (let i = 0; i < records; i++, view.first += outputs.size) task.collect!(view, this.first + i);
    });
  }

  /** Returns the frames that fail it. */
  private async playRound(round: number, frames: Frames, routing: Params = {}): Promise<Frames> {
    const { program, commands, forecast } = this.context;
    await this.perform(program.rounds[round], frames);
    const isLast = round + 1 === program.rounds.length;
    const nextQueue = isLast ? UNUSED : round % 2;
    if (!isLast) commands.clearQueue(nextQueue);
    const { attempts } = program.plan.rounds[round];
    await this.dispatch(program.route!, frames, { firstOrigin: UNUSED, attempts, nextQueue, ...routing });
    if (isLast) return firstSlots(0);
    commands.publishQueues();
    const likely = (frames.likely * forecast.share(round + 1)) / forecast.share(round);
    return { queue: nextQueue, most: frames.most, isExact: false, likely };
  }

  private async playLaterRounds(failed: Frames): Promise<void> {
    let frames = failed;
    for (let round = 1, lastCounted = -BLIND_ROUNDS.nearTheEnd; frames.most > 0; round++) {
      if (round - lastCounted >= BLIND_ROUNDS[frames.likely < 0.5 ? 'nearTheEnd' : 'usual']) {
        await this.count(frames);
        lastCounted = round;
      }
      if (frames.most > 0) frames = await this.playRound(round, frames);
    }
  }

  private async perform(actions: Action[], frames: Frames): Promise<void> {
    for (const action of actions)
      await (action instanceof Kernel ? this.dispatch(action, frames) : this.visitHost(action, frames));
  }

  private async count(frames: Frames): Promise<void> {
    await this.context.commands.read('outcomes', 0, (_, lengths) => settle(frames, lengths));
  }

  /** One indirect dispatch if all the frames that there may be fit in it. Otherwise it counts them, and goes in parts. */
  private async dispatch(kernel: Kernel, frames: Frames, params: Params = {}): Promise<void> {
    const { forecast, room, program } = this.context;
    const waves = Math.max(1, Math.floor(program.tuning.submissionSeconds / waitingSeconds(kernel, 1)));
    const { frames: unit } = kernel.workgroup;
    const fitting = Math.min(
      workFrames(kernel, room.sizes),
      forecast.submissionBytes / kernel.bytes,
      waves * framesAtOnce(kernel),
      room.slots + unit,
    );
    const limit = unit * Math.max(1, Math.floor(fitting / unit));
    if (!frames.isExact && frames.most > limit) await this.count(frames);
    if (!frames.isExact) return this.issue(kernel, { ...params, queue: frames.queue, count: frames.most });
    for (let offset = 0; offset < frames.most; offset += limit) {
      const count = Math.min(limit, frames.most - offset);
      await this.issue(kernel, { ...params, queue: frames.queue, offset, count }, Math.ceil(count / unit));
    }
  }

  private dispatchExactly(
    kernel: Kernel,
    { queue }: Frames,
    offset: number,
    count: number,
    units = count,
  ): Promise<void> {
    return this.issue(kernel, { queue, offset, count }, Math.ceil(units / kernel.workgroup.frames));
  }

  private async issue(kernel: Kernel, params: Params, workgroups?: number): Promise<void> {
    const { commands, forecast, program } = this.context;
    const own = { bytes: params.count * kernel.bytes, waiting: waitingSeconds(kernel, params.count) };
    this.held = { bytes: this.held.bytes + own.bytes, waiting: this.held.waiting + own.waiting };
    if (this.held.bytes > forecast.submissionBytes || this.held.waiting > program.tuning.submissionSeconds) {
      commands.submit();
      this.held = own;
    }
    await commands.dispatch(kernel, { ...this.params, ...params }, workgroups);
  }

  /** The first read-back brings the queue's length along with the frames that it probably holds. */
  private async visitHost({ exporter, importer, sent, job }: HostAction, frames: Frames): Promise<void> {
    const { commands, room, runOnHost, task } = this.context;
    const guess = Math.min(frames.likely + 3 * Math.sqrt(frames.likely) + 4, GUESSED_BYTES / 4 / sent.size);
    for (let done = 0; done < frames.most;) {
      const asked = Math.ceil(Math.min(frames.isExact ? Infinity : guess, room.hostFrames, frames.most - done));
      await this.dispatchExactly(exporter, frames, done, asked);
      const parts = await commands.read('exchange', asked * sent.size, (words, lengths) => {
        if (!frames.isExact) settle(frames, lengths);
        return runOnHost(job, words.subarray(0, Math.min(asked, frames.most - done) * sent.size));
      });
      const count = Math.min(asked, frames.most - done);
      let firstWord = 0;
      for (const { records, seconds } of parts) {
        commands.writeExchange(records, firstWord);
        firstWord += records.length;
        if (task.costs) task.costs.hostSeconds += seconds;
      }
      if (task.costs) task.costs.hostEstimates += count;
      if (count > 0) await this.dispatchExactly(importer, frames, done, count);
      done += count;
    }
  }
}

function settle(frames: Frames, lengths: number[]): void {
  frames.likely = frames.most = Math.min(frames.most, lengths[frames.queue]);
  frames.isExact = true;
}
