// What Node and the page that holds the GPU ask of each other. Their messages are CBOR, which keeps typed arrays.
import { Encoder } from 'cbor-x/index-no-eval';
import type { GpuRequest, OpenHooks } from '../../engine/gpu/gpu-runner.js';
import type { Job, Runner } from '../../engine/runner.js';
import type { Pool } from '../../engine/threads/pool.js';
import type { NoiseTrace } from '../../link/trace.js';

export const codec = new Encoder({ useRecords: false, mapsAsObjects: true, tagUint8Array: true, copyBuffers: true });

/**
 * A longer message goes over loopback, which is several times faster than Playwright's pipe. It has a random address that
 * answers once, and only the page is told that, over the pipe.
 */
export const PIPE_BYTES = 2 ** 18;

export interface PageApi extends Pick<Runner, 'run'> {
  open(request: GpuRequest): Promise<Pick<Runner, 'info' | 'concurrency'> | null>;
}

/** A user's parts live in Node, so it runs the host stages that call them. */
export type NodeApi = Pick<Pool, 'run'> & Pick<OpenHooks, 'onNote'>;

export interface NodeBindings {
  w2scanToNode(message: Uint8Array): void;
  /** Where to post a long message. */
  w2scanAddress(): string;
}

/** `w2scanToPage` takes a message, or the address of a long one. */
export type PageWindow = Window &
  typeof globalThis &
  NodeBindings & { w2scanToPage(parcel: Uint8Array | string): Promise<void> };

/**
 * A trace can be many megabytes, and every job of a run has the same one. So both ends remember the last: Node takes the
 * levels out of a repeat, and the page puts them back.
 */
export function onRepeatedTrace(replacement: (first: NoiseTrace) => NoiseTrace): (job: Job) => Job {
  let last: NoiseTrace | undefined;
  return (job) => {
    if (job.kind !== 'simulate' || !job.channel.trace) return job;
    if (job.channel.trace.id === last?.id) return { ...job, channel: { ...job.channel, trace: replacement(last) } };
    last = job.channel.trace;
    return job;
  };
}
