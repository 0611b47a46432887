import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT, start, succeed } from '../support/cli.js';

/** What a program prints that has `openBackend` and `simulate` from the build. It must exit with 0. */
async function outputOf(body) {
  const program = `import { openBackend, simulate } from '${pathToFileURL(`${ROOT}dist/node/index.js`)}';${body}`;
  const child = start(process.execPath, ['--input-type=module', '-e', program], { timeout: 120_000 });
  return (await succeed(child)).stdout;
}

test('an idle GPU back end that was not closed lets Node end, and a busy one does not', async () => {
  const output = await outputOf(`
    const backend = await openBackend({ backend: 'gpu' });
    await new Promise((resolve) => setTimeout(resolve, 100));
    const { points } = await simulate({ backend, n: 64, variance: 0.8, frames: 200 });
    console.log(\`\${points[0].frames} \${typeof backend[Symbol.asyncDispose]}\`);`);
  expect(output).toBe('200 function\n');
});

test('a program goes on after closing a back end whose answer was on its way', async () => {
  const output = await outputOf(`
    const backend = await openBackend({ backend: 'cpu', workers: 1 });
    let job;
    const watched = { ...backend, simulate: (given) => backend.simulate((job = given)) };
    await simulate({ backend: watched, n: 64, decoder: 'sc', variance: 0.8, frames: 4 });
    await new Promise(setImmediate);
    const jobs = Promise.allSettled([backend.simulate(job), backend.simulate({ ...job, frames: 1e5 })]);
    // Blocks this thread, so that the first answer waits unread.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    await backend.close();
    console.log((await jobs).map(({ reason }) => reason.message).join());`);
  expect(output).toBe('the back end is closed,the back end is closed\n');
});
