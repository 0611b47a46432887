import { Encoder } from 'cbor-x/index-no-eval';
import type { BackendMethod } from '../backend/backend.js';

// Calls from Node to the page that holds the GPU. They travel as CBOR, which keeps typed arrays, in base64.

export type RunnerCall = { method: BackendMethod | 'open'; job: unknown };
export type RunnerReply = { result: unknown } | { error: string; deviceLost: boolean };

export interface RunnerWindow {
  w2scanCall(request: string): Promise<string>;
}

export const codec = new Encoder({ useRecords: false, mapsAsObjects: true, tagUint8Array: true, copyBuffers: true });
