// A process that opens a device through Dawn, says what it got, and is killed. A driver that blocks or crashes does so here.
import { Worker } from 'node:worker_threads';
import type { BackendInfo } from '../engine/backend.js';
import { describeAdapter, requestDevice } from '../engine/gpu/device.js';
import { messageOf } from '../options/errors.js';
import { loadDawn } from './dawn.js';
import { codeOf } from './system.js';

export type ProbeReply = { info: BackendInfo | null } | { error: string; code?: string };

const [parent, borrowed] = process.argv.slice(2);

// If the parent is killed while the driver blocks this thread, only another thread can end the process.
const WATCHDOG = `setInterval(() => process.ppid === ${parent} || process.kill(process.pid, 'SIGKILL'), 200);`;

new Worker(WATCHDOG, { eval: true });
const reply: ProbeReply = await loadDawn(JSON.parse(borrowed))
  .then(requestDevice)
  .then((device) => ({ info: device && describeAdapter(device.adapterInfo) }))
  .catch((error) => ({ error: messageOf(error), code: codeOf(error) }));
process.send!(reply);
