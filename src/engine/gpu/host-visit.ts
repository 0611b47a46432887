import type { Costs } from '../backend.js';
import type { HostJob, HostResults } from '../threads/host-job.js';
import { RECORD_RUNS } from './buffers.js';
import { settle, type Dispatcher, type Frames } from './dispatcher.js';
import type { HostAction } from './program.js';

/**
 * Runs a host stage on some frames' records, and gives the results in parts. It may split the records at any of `ends`,
 * and takes them before it returns.
 */
export type RunOnHost = (job: Omit<HostJob, 'records'>, records: Uint32Array, ends: number[]) => Promise<HostResults[]>;

const HEADER_WORDS = 4 * RECORD_RUNS;
/** A read-back that falls short must be repeated. So it asks for this much more than is likely, and for this many whole records. */
const SPARE = { factor: 1.1, records: 4 };

/** Takes frames through a host stage. One read-back usually brings the queue's length and all of its records. */
export async function visitHost(
  dispatcher: Dispatcher,
  { placer, exporter, importer, job }: HostAction,
  frames: Frames,
  runOnHost: RunOnHost,
  costs?: Costs,
): Promise<void> {
  const { commands, forecast, room } = dispatcher;
  if (frames.most > room.hostFrames) await dispatcher.count(frames);
  for (let first = 0; first < frames.most; first += room.hostFrames) {
    const end = first + room.hostFrames;
    const count = (): number => Math.min(end, frames.most) - first;
    await dispatcher.issue(placer, { queue: frames.queue, offset: first, count: count() }, 1);
    await dispatcher.dispatch(exporter, frames, {}, first, end);

    /** Gives the words that the records take, if that is more than it read. */
    const fetch = async (wanted: number): Promise<HostResults[] | number> =>
      commands.read('exchange', HEADER_WORDS + wanted, (words, { lengths }) => {
        settle(frames, lengths);
        const ends = Array.from({ length: RECORD_RUNS }, (_, run) => 4 * words[4 * run]);
        const total = ends[RECORD_RUNS - 1];
        if (total > wanted) return total;
        if (job.sizedPart) forecast.learnRecords(total, count() * job.inputSize);
        return runOnHost(job, words.subarray(HEADER_WORDS), ends);
      });
    const likely = frames.isExact ? count() : frames.likely + 3 * Math.sqrt(frames.likely);
    const guess = Math.min(count(), SPARE.factor * likely * (job.sizedPart ? forecast.recordShare : 1) + SPARE.records);
    let parts: HostResults[] | number = Math.ceil(guess) * job.inputSize;
    while (typeof parts === 'number') parts = await fetch(parts);

    let firstWord = 0;
    for (const { records, seconds } of parts) {
      commands.writeExchange(records, firstWord);
      firstWord += records.length;
      if (costs) costs.hostSeconds += seconds;
    }
    if (costs) costs.hostEstimates += count();
    await dispatcher.dispatch(importer, frames, { firstRecord: first }, first, end);
  }
}
