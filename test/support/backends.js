import { beforeAll, describe } from 'vitest';
import { createDecoder, openBackend } from '../../src/index.ts';

export const CPU = { name: 'CPU', backend: 'cpu' };
export const GPU = { name: 'GPU in Chromium', backend: 'gpu' };
export const GPU_ONLY = { name: 'GPU in Chromium, with its own QP', backend: 'gpu', estimateOn: 'gpu' };

// Compiling shaders is most of a GPU test's time, so all files of a process share each back end. It ends with the process.
const opened = new Map();
// Vitest ends a process by this signal. Only an orderly exit removes the browsers' temporary folders.
process.once('SIGTERM', () => process.exit());

/** Runs one suite on each engine. `suite` gets a function that returns the open back end. No adapter is a failure. */
export function onBackends(suite, engines = [CPU, GPU]) {
  describe.each(engines)('$name', ({ name, backend: kind, estimateOn }) => {
    let backend;
    beforeAll(async () => {
      if (!opened.has(name)) opened.set(name, openBackend({ backend: kind, estimateOn }));
      backend = await opened.get(name);
      if (backend.info.kind !== kind) throw new Error(`asked for the ${kind}, and got the ${backend.info.kind}`);
    });
    suite(() => backend);
  });
}

export async function decodeOn(backend, code, settings, values, options) {
  return (await createDecoder(code, { backend, ...settings })).decode(Float32Array.from(values), options);
}
