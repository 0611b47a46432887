import { Worker } from 'node:worker_threads';
import workerSource from '#built/worker';
import type { SpawnThread } from '../engine/threads/worker-pool.js';

const PRELUDE = "globalThis.self = require('node:worker_threads').parentPort;\n";

export const spawnThread: SpawnThread = (onReply, onCrash) => {
  // A small young generation keeps a worker's memory the same in short runs and long ones.
  const worker = new Worker(PRELUDE + workerSource, {
    eval: true,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  worker.on('message', onReply);
  worker.on('error', (error) => onCrash(new Error(`a worker failed: ${error.message}`)));
  return {
    post: (request, transfer) => worker.postMessage(request, transfer),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    terminate: async () => void (await worker.terminate()),
  };
};
