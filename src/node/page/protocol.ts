import { Encoder } from 'cbor-x/index-no-eval';
import type { BackendMethod } from '../../engine/backend.js';
import { DeviceLostError, InputError, messageOf } from '../../options/errors.js';

// Calls from Node to the page that holds the GPU. They travel as CBOR, which keeps typed arrays.

export type RunnerCall = { method: BackendMethod | 'open'; job: unknown };
export type RunnerReply = { result: unknown } | { error: string; name: string };

export interface RunnerWindow {
  /** Answers a call given in base64, in base64. */
  w2scanCall(request: string): Promise<string>;
  /** Fetches a call from this path, and posts the answer to it. */
  w2scanCollect(path: string): Promise<void>;
}

/** What Node offers the page: it runs a host stage that calls a user's part. Both ways it is base64. */
export interface NodeBindings {
  w2scanRunOnHost(job: string): Promise<string>;
}

export function replyOf(work: Promise<unknown>): Promise<RunnerReply> {
  return work.then(
    (result) => ({ result }),
    (error) => ({ error: messageOf(error), name: (error as Error).name }),
  );
}

const ERRORS: Record<string, new (message: string) => Error> = { DeviceLostError, InputError };

export function resultOf<Result>(reply: RunnerReply): Result {
  if ('result' in reply) return reply.result as Result;
  throw new (ERRORS[reply.name] ?? Error)(reply.error);
}

export const codec = new Encoder({ useRecords: false, mapsAsObjects: true, tagUint8Array: true, copyBuffers: true });
