import { transfer } from 'comlink';
import { say, type Note } from '../../options/errors.js';
import type { HostJob, HostResults } from '../threads/host-job.js';
import type { Pool } from '../threads/pool.js';

/** Records of fewer words than this are not worth a second worker. */
const LEAST_WORDS_PER_THREAD = 2 ** 12;
/**
 * If the host takes longer than the device, it has frames for over half of the time, however well the two overlap. It must
 * do so in jobs of this many seconds in a row, since its threads are slow while they start.
 */
const SLOW = { share: 0.5, seconds: 2 };
const SLOW_NOTE = say`the GPU is waiting for the host, whose threads solve W²SCAN's quadratic programs: {estimateOn gpu} solves them on the GPU`;

const now = (): number => performance.now() / 1000;

/** Runs the stages that a GPU leaves to the host's threads. */
export class Host {
  private visits = 0;
  /** The sum of the times at which it became idle, less those at which it became busy. */
  private busy = 0;
  private slowSeconds = 0;

  constructor(
    readonly pool: Pool,
    private onSlow?: (note: Note) => void,
  ) {}

  /** Lets the threads start while a program's shaders compile. */
  wake(): void {
    this.pool.startAll();
  }

  /**
   * Splits the records among the threads, at some of `ends`. They lie in mapped memory, which cannot be handed to a thread,
   * so each share is copied out before this returns.
   */
  run(job: Omit<HostJob, 'records'>, all: Uint32Array, ends: number[]): Promise<HostResults[]> {
    if (this.visits++ === 0) this.busy -= now();
    const total = ends.at(-1)!;
    const share = Math.max(LEAST_WORDS_PER_THREAD, total / this.pool.size);
    const parts: Promise<HostResults>[] = [];
    for (let start = 0, end; start < total; start = end) {
      end = ends.find((one) => one >= start + share) ?? total;
      const records = all.slice(start, end);
      parts.push(this.pool.run(transfer({ ...job, records }, [records.buffer])) as Promise<HostResults>);
    }
    return Promise.all(parts).finally(() => {
      if (--this.visits === 0) this.busy += now();
    });
  }

  /** Times a job that is under way, and says once if the host holds such jobs back. */
  async watch<Result>(job: Promise<Result>): Promise<Result> {
    const busySeconds = (): number => this.busy + (this.visits > 0 ? now() : 0);
    const [started, before] = [now(), busySeconds()];
    const result = await job;
    const seconds = now() - started;
    this.slowSeconds = busySeconds() - before > SLOW.share * seconds ? this.slowSeconds + seconds : 0;
    if (this.slowSeconds < SLOW.seconds) return result;
    this.onSlow?.(SLOW_NOTE);
    this.onSlow = undefined;
    return result;
  }
}
