import { DeviceLostError, messageOf, type Note } from '../options/errors.js';
import type { Backend } from './backend.js';

/** A job that takes this many devices down with it is the cause, not a victim. */
export const MAX_REPLACEMENTS = 3;

/**
 * Repeats a job on a new back end when the device is lost. Frames are drawn from their index, so no count changes.
 * `reopen` is told how many devices have been lost, and its signal aborts if the back end is closed meanwhile.
 */
export function replacingBackend(
  first: Backend,
  reopen: (losses: number, closed: AbortSignal) => Promise<Backend>,
  onNote?: (note: Note) => void,
): Backend {
  let current = Promise.resolve(first);
  const closing = new AbortController();
  let losses = 0;
  let lastLoss: string | undefined;

  async function replace(lost: Promise<Backend>, loss: string): Promise<Backend> {
    lastLoss = loss;
    onNote?.(`${loss}; repeating its frames on a new one`);
    // `lost` has rejected if the last try found no device, and then no further one was lost.
    await lost.then((backend) => (losses++, backend.close())).catch(() => undefined);
    const next = await reopen(losses, closing.signal).catch((cause: Error) =>
      Promise.reject(new DeviceLostError(`no new GPU device could be had (${cause.message})`)),
    );
    // Results name the adapter that counted them. After a crash a browser may offer only its software one.
    if (next.info.adapter === first.info.adapter && next.info.software === first.info.software) return next;
    await next.close();
    throw new Error(
      `${loss}, and only ${next.info.adapter} is offered in place of ${first.info.adapter}: restart the browser or the driver, and resume`,
    );
  }

  async function attempt<Result>(call: (backend: Backend) => Promise<Result>): Promise<Result> {
    for (let replacements = 0; ; replacements++) {
      const used = current;
      try {
        return await call(await used);
      } catch (error) {
        // Another job may have noticed the loss first, and closed the old back end under this one.
        if (closing.signal.aborted || (current === used && !(error instanceof DeviceLostError))) throw error;
        if (replacements === MAX_REPLACEMENTS) {
          throw new DeviceLostError(
            `${lastLoss ?? messageOf(error)}, ${replacements + 1} times on the same frames: use a smaller batch, or the CPU back end`,
          );
        }
        if (current === used) current = replace(used, messageOf(error));
      }
    }
  }

  return {
    info: first.info,
    concurrency: first.concurrency,
    simulate: (job) => attempt((backend) => backend.simulate(job)),
    send: (job) => attempt((backend) => backend.send(job)),
    decode: (job) => attempt((backend) => backend.decode(job)),
    sumBitErrors: (job) => attempt((backend) => backend.sumBitErrors(job)),
    async close() {
      closing.abort(new Error('the back end is closed'));
      await (await current.catch(() => undefined))?.close();
    },
  };
}
