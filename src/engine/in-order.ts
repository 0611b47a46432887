/** Rejects as soon as the signal is aborted, without waiting for the promise. */
export function unlessAborted<Value>(promise: Promise<Value>, signal?: AbortSignal): Promise<Value> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/**
 * Keeps `width` jobs under way and yields their results in the order of the jobs. Drawing from `jobs` starts one.
 * A reader that stops early waits for those under way, so that they do not run into the next measurement.
 */
export async function* inOrder<Result>(
  jobs: Iterator<Promise<Result>>,
  width: number,
  signal?: AbortSignal,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = [];
  try {
    for (;;) {
      signal?.throwIfAborted();
      for (let next; running.length < width && !(next = jobs.next()).done;) {
        // A later job may fail first; its turn will report that.
        next.value.catch(() => undefined);
        running.push(next.value);
      }
      if (running.length === 0) return;
      yield await unlessAborted(running.shift()!, signal);
    }
  } finally {
    await unlessAborted(Promise.allSettled(running), signal).catch(() => undefined);
  }
}

/** Starts a job for each run of `size` frames, as it is drawn. */
export function* chunks<Job>(
  frames: number,
  size: number | ((left: number) => number),
  start: (first: number, end: number) => Job,
): Generator<Job> {
  for (let first = 0, end; first < frames; first = end)
    yield start(first, (end = Math.min(frames, first + (typeof size === 'number' ? size : size(frames - first)))));
}
