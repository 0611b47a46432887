import type { Backend, BackendMethod } from '../backend.js';
import type { HostJob, HostResults } from './host-job.js';

/** What a worker can be asked to do: a job of the CPU back end, or a host stage for the GPU's frames. */
export type Tasks = {
  [Method in BackendMethod]: (job: Parameters<Backend[Method]>[0]) => Awaited<ReturnType<Backend[Method]>>;
} & { runOnHost: (job: HostJob) => HostResults };
