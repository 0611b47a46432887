import { availableParallelism, cpus } from 'node:os';
import { pathToFileURL } from 'node:url';

import type { Platform } from '../engine/platform.js';
import { openRunFile } from './run-file.js';
import { spawnThread } from './threads.js';

export const platform: Platform = {
  spawnThread,
  moduleUrl: (path) => (/^(file|data):/.test(String(path)) ? String(path) : pathToFileURL(String(path)).href),
  cores: availableParallelism,
  processor: () => cpus()[0]?.model.trim() || 'WebAssembly SIMD',
  openRunFile,
  // Loaded on demand, so that the CPU back end never loads Dawn or Playwright.
  openRuntime: async (request, hooks) => (await import('./runtimes.js')).openRuntime(request, hooks),
};
