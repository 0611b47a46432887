import { UNUSED } from '../plan/stage.js';
import { MAX_WORKGROUPS } from './buffers.js';
import { framesAtOnce, waitingSeconds } from './card.js';
import type { Commands } from './commands.js';
import type { Forecast } from './forecast.js';
import type { Kernel, Params } from './kernel.js';
import { workFrames, type Room } from './memory.js';

/** Slots 0…`most` − 1, or those of a queue. Until the host has read a queue's length, `most` is only a bound. */
export interface Frames {
  queue: number;
  most: number;
  isExact: boolean;
  /** How many there probably are. */
  likely: number;
}

export const firstSlots = (count: number): Frames => ({ queue: UNUSED, most: count, isExact: true, likely: count });

export function settle(frames: Frames, lengths: number[]): void {
  if (!frames.isExact) frames.likely = frames.most = Math.min(frames.most, lengths[frames.queue]);
  frames.isExact = true;
}

/** Runs kernels on frames, in dispatches that fit the device and submissions that do not last too long. */
export class Dispatcher {
  /** What every dispatch gets. */
  params: Params = {};
  /** What the open submission holds. */
  private held = { bytes: 0, waiting: 0 };

  constructor(
    readonly commands: Commands,
    readonly forecast: Forecast,
    readonly room: Room,
  ) {}

  async count(frames: Frames): Promise<void> {
    if (!frames.isExact) await this.commands.read('outcomes', 0, (_, { lengths }) => settle(frames, lengths));
  }

  /**
   * One indirect dispatch if all the frames that there may be fit in it. Otherwise it counts them, and goes in parts.
   * Of frames that have been counted, it can take only those from `first` up to `end`.
   */
  async dispatch(kernel: Kernel, frames: Frames, params: Params = {}, first = 0, end = Infinity): Promise<void> {
    const { forecast, room } = this;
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
      await this.issue(kernel, { ...params, queue: frames.queue, offset, count }, Math.ceil(count / unit));
    }
  }

  /** Without `workgroups`, the device takes their number from the queue. */
  async issue(kernel: Kernel, params: Params, workgroups?: number): Promise<void> {
    const { commands, forecast } = this;
    const own = { bytes: params.count * kernel.bytes, waiting: waitingSeconds(kernel, params.count) };
    this.held = { bytes: this.held.bytes + own.bytes, waiting: this.held.waiting + own.waiting };
    if (this.held.bytes > forecast.submissionBytes || this.held.waiting > forecast.submissionSeconds) {
      commands.submit();
      this.held = own;
    }
    await commands.dispatch(kernel, Object.assign({}, this.params, params), workgroups);
  }
}
