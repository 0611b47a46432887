// The entry of a pool's thread. In Node, src/node/platform.ts makes `self` the port to the parent.
import { expose, transfer } from 'comlink';
// It makes errors cross as data.
import './engine/threads/connection.js';
import { type PartJob, workOnPart } from './decode/parts.js';
import type { Backend } from './engine/backend.js';
import { runJob } from './engine/cpu/lane-scheduler.js';
import type { Job } from './engine/runner.js';
import { buffersOf } from './engine/threads/buffers.js';
import type { HostJob } from './engine/threads/host-job.js';
import { importParts, partsOfJob } from './options/parts.js';

const decode: Backend['decode'] = async (job) => runJob({ ...job, kind: 'decode' }) as never;

async function run(job: Job | HostJob): Promise<object> {
  for (const { module } of partsOfJob(job)) await importParts(module!);
  const result =
    'kind' in job && job.kind === 'screen' ? await workOnPart(job as unknown as PartJob, decode) : runJob(job);
  const arrays = ArrayBuffer.isView(result) ? [result] : Object.values(result).filter(ArrayBuffer.isView);
  return transfer(result, buffersOf(arrays));
}

expose({ run }, self as unknown as MessagePort);
