import { beforeAll, describe } from 'vitest';
import { withSettings } from '../../src/engine/runner.js';
import { createDecoder, openBackend } from '../../src/index.ts';

export const CPU = { name: 'CPU', backend: 'cpu' };
// The layout is the one that a card gets, though the adapter may be SwiftShader.
export const GPU = { name: 'GPU', backend: 'gpu', layout: 'hardware' };
export const GPU_ONLY = { ...GPU, name: 'GPU with its own QP', estimateOn: 'gpu' };
// Teams are slow on SwiftShader, so tests of error rates take this one. Others hold the two layouts to equal results.
export const GPU_SOFTWARE = { ...GPU_ONLY, name: 'GPU in the layout for software', layout: 'software' };

// Compiling shaders is most of a GPU test's time, so all files of a process share each back end. It ends with the process.
const opened = new Map();
// Vitest ends a process by this signal. Only an orderly exit removes the browsers' temporary folders.
process.once('SIGTERM', () => process.exit());

async function shared(options, settings) {
  const key = JSON.stringify(options);
  // Bounds checks take a third of SwiftShader's time. own-device.test.js runs every kernel with them.
  if (!opened.has(key)) opened.set(key, openBackend({ ...options, boundsChecks: false }));
  const backend = await opened.get(key);
  if (backend.info.kind !== options.backend) throw new Error(`asked for the ${options.backend}, and got the other`);
  return { ...withSettings(backend, settings), close: async () => undefined };
}

/** The process's one device, with a `layout`, an `estimateOn` and a `gpuMemory` of the caller's. */
export const sharedGpu = (settings) => shared({ backend: 'gpu' }, settings);
/** Another, whose shaders count their bytes. */
export const countingGpu = (settings) => shared({ backend: 'gpu', layout: 'hardware', countBytes: true }, settings);

/** Runs one suite on each engine. `suite` gets a function that returns the open back end. No adapter is a failure. */
export function onBackends(suite, engines = [CPU, GPU]) {
  describe.each(engines)('$name', ({ backend: kind, layout, estimateOn }) => {
    let backend;
    beforeAll(async () => void (backend = await shared({ backend: kind }, { layout, estimateOn })));
    suite(() => backend);
  });
}

export async function decodeOn(backend, code, settings, values, options) {
  return (await createDecoder(code, { backend, ...settings })).decode(Float32Array.from(values), options);
}
