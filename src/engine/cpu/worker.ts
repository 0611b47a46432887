// The entry of a pool's thread. In Node, src/node/platform.ts makes `self` the port to the parent.
import { expose, transfer } from 'comlink';
// It makes errors cross as data.
import '../threads/connection.js';
import { importParts, partsOfJob } from '../../options/parts.js';
import type { Job } from '../runner.js';
import type { HostJob } from '../threads/host-job.js';
import { runJob } from './lane-scheduler.js';

async function run(job: Job | HostJob): Promise<object> {
  for (const { module } of partsOfJob(job)) await importParts(module!);
  const result = runJob(job);
  const arrays = ArrayBuffer.isView(result) ? [result] : Object.values(result).filter(ArrayBuffer.isView);
  const buffers = arrays.map(({ buffer }) => buffer);
  return transfer(result, buffers);
}

expose({ run }, self as unknown as MessagePort);
