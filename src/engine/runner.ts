import { DeviceLostError, messageOf, say, wordNote, type Note } from '../options/errors.js';
import type { Backend } from './backend.js';
import type { EngineOptions } from './settings.js';

/** A job, with the name of the back end's method that takes it. `gpu` changes a GPU's settings for this job alone. */
export type Job = { [Kind in JobKind]: Parameters<Backend[Kind]>[0] & { kind: Kind; gpu?: JobSettings } }[JobKind];
type JobKind = Exclude<keyof Backend, keyof Runner>;

export type JobSettings = Pick<EngineOptions, 'estimateOn' | 'layout' | 'gpuMemory'>;

/** What lies under a back end: one way in for jobs of every kind. */
export interface Runner extends Pick<Backend, 'info' | 'concurrency' | 'close'> {
  run(job: Job): Promise<object>;
}

export function backendOf({ info, concurrency, run, close }: Runner): Backend & AsyncDisposable {
  const method = (kind: JobKind) => (job: object) => run({ ...job, kind } as Job) as Promise<never>;
  return {
    info,
    concurrency,
    simulate: method('simulate'),
    send: method('send'),
    screen: method('screen'),
    decode: method('decode'),
    sumBitErrors: method('sumBitErrors'),
    close,
    [Symbol.asyncDispose]: close,
  };
}

/** The same device and compiled shaders, with other settings. */
export function withSettings(backend: Backend, settings?: JobSettings): Backend {
  return backendOf({
    ...backend,
    run: (job) => backend[job.kind]({ ...job, gpu: { ...settings, ...job.gpu } } as never),
  });
}

/** A GPU's runner, with threads that screen its frames. They are not the device's own, which are lost with it. */
export function withScreening(gpu: Runner, threads: Pick<Runner, 'run' | 'close'>): Runner {
  const close = async (): Promise<void> => void (await Promise.all([gpu.close(), threads.close()]));
  return { ...gpu, run: (job) => (job.kind === 'screen' ? threads : gpu).run(job), close };
}

export const closedError = (): Error => new Error('the back end is closed');

/** A job that takes this many devices down with it is the cause, not a victim. */
const MAX_REPLACEMENTS = 3;

/**
 * Repeats a job on a new device when its own is lost. Frames are drawn from their index, so no count changes.
 * `reopen` is told how many devices have been lost, and its signal aborts if the runner is closed meanwhile.
 */
export function replacingLost(
  first: Runner,
  reopen: (losses: number, closed: AbortSignal) => Promise<Runner>,
  onNote: (note: Note) => void,
): Runner {
  const closing = new AbortController();
  let current = Promise.resolve(first);
  let losses = 0;
  let lastLoss = '';

  async function replace(lost: Promise<Runner>, loss: string): Promise<Runner> {
    lastLoss = loss;
    onNote(`${loss}; repeating its frames on a new one`);
    // `lost` has rejected if the last try found no device, and then no further one was lost.
    await lost.then((runner) => (losses++, runner.close())).catch(() => undefined);
    const next = await reopen(losses, closing.signal).catch((cause) => {
      throw new DeviceLostError(`no new GPU device could be had (${messageOf(cause)})`);
    });
    // Results name the adapter that counted them. After a crash a browser may offer only its software one.
    if (next.info.adapter === first.info.adapter && next.info.software === first.info.software) return next;
    await next.close();
    throw new Error(
      `${loss}, and only ${next.info.adapter} is offered in place of ${first.info.adapter}: restart the browser or the driver, and resume`,
    );
  }

  async function run(job: Job, tries = 1): Promise<object> {
    const used = current;
    try {
      return await (await used).run(job);
    } catch (error) {
      // Another job may have noticed the loss first, and closed the old runner under this one.
      if (closing.signal.aborted || (current === used && !(error instanceof DeviceLostError))) throw error;
      if (tries > MAX_REPLACEMENTS) {
        const note = say`${lastLoss}, ${tries} times on the same frames: use a smaller {batch}, or {backend cpu}`;
        throw Object.assign(new DeviceLostError(wordNote(note)), { note });
      }
      if (current === used) current = replace(used, messageOf(error));
      return run(job, tries + 1);
    }
  }

  async function close(): Promise<void> {
    closing.abort(closedError());
    await (await current.catch(() => undefined))?.close();
  }
  return { ...first, run, close };
}
