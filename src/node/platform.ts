import { availableParallelism, cpus } from 'node:os';
import { pathToFileURL } from 'node:url';
import { SHARE_ENV, Worker, type TransferListItem } from 'node:worker_threads';
import workerSource from '#built/worker';
import type { Platform } from '../engine/platform.js';
import { saveFile } from './files.js';
import { hashPlugin } from './plugins.js';
import { openRunFile } from './run-file.js';

const PRELUDE = "globalThis.self = require('node:worker_threads').parentPort;\n";

export const platform: Platform = {
  spawnThread(onMessage, onCrash) {
    // A small young generation keeps a worker's memory the same in short runs and long ones.
    const resourceLimits = { maxYoungGenerationSizeMb: 4 };
    // A plug-in sees the environment as it is, not as it was when the thread started.
    const worker = new Worker(PRELUDE + workerSource, { eval: true, execArgv: [], env: SHARE_ENV, resourceLimits })
      .on('message', onMessage)
      .on('error', (error) => onCrash(new Error(`a worker failed: ${error.message}`)))
      .on('exit', (code) => onCrash(new Error(`a worker failed: it exited with ${code}`)));
    return {
      post: (message, transfer) => worker.postMessage(message, transfer as TransferListItem[]),
      hold: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
      close: () => worker.terminate(),
    };
  },
  afterIdle(seconds, end) {
    const timer = setTimeout(end, 1000 * seconds).unref();
    // A browser that is still open at the exit would be killed.
    process.once('beforeExit', end);
    return () => (clearTimeout(timer), process.off('beforeExit', end));
  },
  moduleUrl: (path) => (/^(file|data):/.test(String(path)) ? String(path) : pathToFileURL(String(path)).href),
  cores: availableParallelism,
  processor: () => cpus()[0]?.model.trim() || 'WebAssembly SIMD',
  hashPlugin,
  saveFile,
  openRunFile,
  // Loaded on demand, so that the CPU back end never loads Dawn or Playwright.
  openRuntime: async (request, hooks) => (await import('./runtimes.js')).openRuntime(request, hooks),
};
