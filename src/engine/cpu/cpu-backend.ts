import type { Backend } from '../backend.js';
import type { WorkerPool } from '../threads/worker-pool.js';

/** The CPU back end: WebAssembly SIMD, one job to a worker. It takes over the pool. */
export function cpuBackend(pool: WorkerPool, processor: string, chosenBecause?: string): Backend {
  return {
    info: { kind: 'cpu', adapter: processor, software: false, ...(chosenBecause && { chosenBecause }) },
    // A second job waits at each worker, so none idles while its answer travels.
    concurrency: 2 * pool.size,
    simulate: (job) => pool.run('simulate', job),
    send: (job) => pool.run('send', job),
    decode: (job) => pool.run('decode', job),
    sumBitErrors: (job) => pool.run('sumBitErrors', job),
    close: () => pool.close(),
  };
}
