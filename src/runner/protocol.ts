import { Encoder } from 'cbor-x/index-no-eval';
import type { BackendMethod } from '../backend/backend.js';

// Calls from Node to the page that holds the GPU. They travel as CBOR, which keeps typed arrays.

export type RunnerCall = { method: BackendMethod | 'open'; job: unknown };
export type RunnerReply = { result: unknown } | { error: string; name: string };

export interface RunnerWindow {
  /** Answers a call given in base64, in base64. */
  w2scanCall(request: string): Promise<string>;
  /** Fetches a call from this path, and posts the answer to it. */
  w2scanCollect(path: string): Promise<void>;
}

export const codec = new Encoder({ useRecords: false, mapsAsObjects: true, tagUint8Array: true, copyBuffers: true });
