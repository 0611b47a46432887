import { availableParallelism, cpus } from 'node:os';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import workerSource from '#built/worker';
import type { Platform } from '../api/platform.js';

const PRELUDE = "globalThis.self = require('node:worker_threads').parentPort;\n";

export const platform: Platform = {
  spawnThread(onReply, onCrash) {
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
  },
  moduleUrl: (path) => (/^(file|data):/.test(String(path)) ? String(path) : pathToFileURL(String(path)).href),
  cores: availableParallelism,
  processor: () => cpus()[0]?.model.trim() || 'WebAssembly SIMD',
  // Loaded on demand, so that the CPU back end never loads Playwright.
  openBrowserGpu: async (request, onNotice) => (await import('./browser-backend.js')).openBrowserGpu(request, onNotice),
};
