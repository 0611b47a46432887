import { UNUSED } from '../plan/stage.js';
import type { Task } from '../tasks/task.js';
import type { HostResults } from '../threads/host-job.js';
import { MAX_WORKGROUPS, RECORD_RUNS } from './buffers.js';
import { framesAtOnce, waitingSeconds } from './card.js';
import { Forecast } from './forecast.js';
import { Host } from './host.js';
import { Kernel, type Params } from './kernel.js';
import { workFrames, type Room } from './memory.js';
import { Program, type Action, type HostAction } from './program.js';
import type { Commands } from './workspace.js';

/** Slots 0…`most` − 1, or those of a queue. Until the host has read a queue's length, `most` is only a bound. */
export interface Frames {
  queue: number;
  most: number;
  isExact: boolean;
  /** How many there probably are. */
  likely: number;
}

export const firstSlots = (count: number): Frames => ({ queue: UNUSED, most: count, isExact: true, likely: count });

function settle(frames: Frames, lengths: number[]): void {
  if (!frames.isExact) frames.likely = frames.most = Math.min(frames.most, lengths[frames.queue]);
  frames.isExact = true;
}

export interface BatchContext {
  task: Task;
  program: Program;
  forecast: Forecast;
  room: Room;
  commands: Commands;
  host: Pick<Host, 'run'>;
  /** Runs one batch's work at a time. */
  inTurn(work: () => Promise<void>): Promise<void>;
}

const HEADER_WORDS = 4 * RECORD_RUNS;
/** A read-back that falls short must be repeated. So it asks for this much more than is likely, and for this many whole records. */
const SPARE = { factor: 1.1, records: 4 };

/** Takes frames through stages, in dispatches that fit the device and submissions that do not last too long. */
export class Dispatcher {
  /** What every dispatch gets. */
  params: Params = {};
  /** What the open submission holds. */
  private held = { bytes: 0, waiting: 0 };

  constructor(private readonly context: BatchContext) {}

  async perform(actions: Action[], frames: Frames): Promise<void> {
    for (const action of actions)
      await (action instanceof Kernel ? this.dispatch(action, frames) : this.visitHost(action, frames));
  }

  async count(frames: Frames): Promise<void> {
    if (!frames.isExact) await this.context.commands.read('outcomes', 0, (_, { lengths }) => settle(frames, lengths));
  }

  /**
   * One indirect dispatch if all the frames that there may be fit in it. Otherwise it counts them, and goes in parts.
   * Of frames that have been counted, it can take only those from `first` up to `end`.
   */
  async dispatch(kernel: Kernel, frames: Frames, params: Params = {}, first = 0, end = Infinity): Promise<void> {
    const { forecast, room } = this.context;
    const waves = Math.max(1, Math.floor(forecast.submissionSeconds / waitingSeconds(kernel, 1)));
    const { frames: unit } = kernel.workgroup;
    const fitting = Math.min(
      workFrames(kernel, room.sizes),
      forecast.submissionBytes / kernel.bytes,
      waves * framesAtOnce(kernel),
      MAX_WORKGROUPS * unit,
    );
    const limit = unit * Math.max(1, Math.floor(fitting / unit));
    if (frames.most > limit) await this.count(frames);
    if (!frames.isExact) return this.issue(kernel, { ...params, queue: frames.queue, count: frames.most });
    for (let offset = first, last = Math.min(end, frames.most); offset < last; offset += limit) {
      const count = Math.min(limit, last - offset);
      this.issue(kernel, { ...params, queue: frames.queue, offset, count }, Math.ceil(count / unit));
    }
  }

  /** Without `workgroups`, the device takes their number from the queue. */
  issue(kernel: Kernel, params: Params, workgroups?: number): void {
    const { commands, forecast } = this.context;
    const own = { bytes: params.count * kernel.bytes, waiting: waitingSeconds(kernel, params.count) };
    this.held = { bytes: this.held.bytes + own.bytes, waiting: this.held.waiting + own.waiting };
    if (this.held.bytes > forecast.submissionBytes || this.held.waiting > forecast.submissionSeconds) {
      commands.submit();
      this.held = own;
    }
    commands.dispatch(kernel, Object.assign({}, this.params, params), workgroups);
  }

  /** One read-back usually brings the queue's length and all of its records. */
  private async visitHost({ placer, exporter, importer, job }: HostAction, frames: Frames): Promise<void> {
    const { commands, forecast, room, host, task } = this.context;
    if (frames.most > room.hostFrames) await this.count(frames);
    for (let first = 0; first < frames.most; first += room.hostFrames) {
      const end = first + room.hostFrames;
      const count = (): number => Math.min(end, frames.most) - first;
      this.issue(placer, { queue: frames.queue, offset: first, count: count() }, 1);
      await this.dispatch(exporter, frames, {}, first, end);

      /** Gives the words that the records take, if that is more than it read. */
      const fetch = async (wanted: number): Promise<HostResults[] | number> =>
        commands.read('exchange', HEADER_WORDS + wanted, (words, { lengths }) => {
          settle(frames, lengths);
          const ends = Array.from({ length: RECORD_RUNS }, (_, run) => 4 * words[4 * run]);
          const total = ends[RECORD_RUNS - 1];
          if (total > wanted) return total;
          if (job.sizedPart) forecast.learnRecords(total, count() * job.inputSize);
          return host.run(job, words.subarray(HEADER_WORDS), ends);
        });
      const likely = frames.isExact ? count() : frames.likely + 3 * Math.sqrt(frames.likely);
      const guess = SPARE.factor * likely * (job.sizedPart ? forecast.recordShare : 1) + SPARE.records;
      let parts: HostResults[] | number = Math.ceil(Math.min(count(), guess)) * job.inputSize;
      while (typeof parts === 'number') parts = await fetch(parts);

      let firstWord = 0;
      for (const { records, seconds } of parts) {
        commands.writeExchange(records, firstWord);
        firstWord += records.length;
        if (task.costs) task.costs.hostSeconds += seconds;
      }
      if (task.costs) task.costs.hostEstimates += count();
      await this.dispatch(importer, frames, { firstRecord: first }, first, end);
    }
  }
}
