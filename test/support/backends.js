import { afterAll, beforeAll, describe } from 'vitest';
import { createDecoder, openBackend } from '../../src/index.ts';

export const CPU = { name: 'CPU', backend: 'cpu' };
export const GPU = { name: 'GPU in Chromium', backend: 'gpu' };
export const GPU_ONLY = { name: 'GPU in Chromium, with its own QP', backend: 'gpu', estimateOn: 'gpu' };

/** Runs one suite on each engine. `suite` gets a function that returns the open back end. No adapter is a failure. */
export function onBackends(suite, engines = [CPU, GPU]) {
  describe.each(engines)('$name', ({ backend: kind, estimateOn }) => {
    let backend;
    beforeAll(async () => {
      backend = await openBackend({ backend: kind, estimateOn });
      if (backend.info.kind !== kind) throw new Error(`asked for the ${kind}, and got the ${backend.info.kind}`);
    });
    afterAll(() => backend?.close());
    suite(() => backend);
  });
}

export async function decodeOn(backend, code, settings, values, options) {
  return (await createDecoder(code, { backend, ...settings })).decode(Float32Array.from(values), options);
}
