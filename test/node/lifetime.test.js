import { expect, test } from 'vitest';
import { outputOf } from '../support/cli.js';
import { dawnEnvironment } from '../support/dawn.js';

test.each([
  ['dawn', 'left open'],
  ['dawn', 'closed'],
  ['chrome', 'left open'],
  ['chrome', 'closed'],
])('a GPU back end on %s that is %s lets Node end, and a busy one does not', async (runtime, ending) => {
  const output = await outputOf(`
    const backend = await openBackend({ backend: 'gpu', runtime: '${runtime}' });
    await new Promise((resolve) => setTimeout(resolve, 100));
    const { points } = await simulate({ backend, n: 64, decoder: 'sc', variance: 0.8, frames: 200 });
    ${ending === 'closed' ? 'await backend.close();' : ''}
    console.log(\`\${points[0].frames} \${backend.info.runtime} \${typeof backend[Symbol.asyncDispose]}\`);`);
  expect(output).toBe(`200 ${runtime} function\n`);
});

test.each(['{ gpu }', '{ gpu, device }', "{ runtime: 'dawn' }"])(
  'with %s, a back end outlives all other references to what Dawn created',
  async (options) => {
    const output = await outputOf(
      `const collect = async () => { for (let i = 0; i < 4; i++) await new Promise((resolve) => setTimeout(resolve, 20, gc())); };
      async function open() {
        const gpu = (await import('webgpu')).create([]);
        const device = await (await gpu.requestAdapter()).requestDevice();
        return openBackend({ backend: 'gpu', ...${options} });
      }
      const backend = await open();
      await collect();
      const { points } = await simulate({ backend, n: 64, decoder: 'sc', variance: 0.8, frames: 200 });
      await backend.close();
      await collect();
      console.log(String(points[0].frames));`,
      { flags: ['--expose-gc'], env: await dawnEnvironment() },
    );
    expect(output).toBe('200\n');
  },
);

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
