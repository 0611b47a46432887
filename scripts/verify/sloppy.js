// The GPU with its division, exp2 and log2 as wrong as WebGPU allows, against the same GPU without that.
import { openBackend } from '../../dist/node/index.js';
import { compareErrors, roundingCases } from './precision.js';

export default async function sloppy(backend, { shared, engine }) {
  if (backend.info.kind !== 'gpu') return;
  const changes = {};
  for (const sloppy of ['high', 'low'])
    changes[`too ${sloppy}`] = { backend: await openBackend({ ...engine, backend: 'gpu', sloppy }) };
  try {
    for (const decoder of ['scan', 'bp', 'sc', 'scl']) {
      const options = { backend, decoder, n: 256, erasure: 0.38 };
      await compareErrors(`${decoder} on erasures`, options, changes, ({ falsePositives }) => falsePositives === 0);
    }
    for (const [name, options] of Object.entries(roundingCases(shared)))
      await compareErrors(name, { ...options, backend }, changes);
  } finally {
    await Promise.all(Object.values(changes).map((change) => change.backend.close()));
  }
}
