import { readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createDecoder, makeCode, simulate, transmit } from '../../src/index.js';
import { platform } from '../../src/node/platform.js';
import { outputOf, workspace } from '../support/cli.js';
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

describe('calls without a back end', () => {
  const RUN = { backend: 'cpu', workers: 1, n: 64, decoder: 'sc', variance: 0.8, frames: 20 };
  /** The threads that start from now on, and whether each has been ended. */
  function watchThreads() {
    const { spawnThread, afterIdle } = platform;
    const [threads, waits] = [[], new Set()];
    vi.spyOn(platform, 'spawnThread').mockImplementation((...hooks) => {
      const [line, i] = [spawnThread(...hooks), threads.push('open') - 1];
      return { ...line, close: () => ((threads[i] = 'ended'), line.close()) };
    });
    vi.spyOn(platform, 'afterIdle').mockImplementation((seconds, end) => {
      const cancel = afterIdle(seconds, end);
      waits.add(end);
      return () => (waits.delete(end), cancel());
    });
    const passTime = () => waits.forEach((end) => end());
    onTestFinished(() => (passTime(), vi.restoreAllMocks()));
    // A setting of its own keeps this test from what others left.
    return { threads, passTime, engine: { backend: 'cpu', workers: 1, readBackDelay: ++delay } };
  }
  let delay = 0;

  test('take over the threads of the last with the same settings, until those have been idle for a while', async () => {
    const { threads, passTime, engine } = watchThreads();
    const code = await makeCode({ n: 64, construction: 'mc', trials: 10, ...engine });
    await simulate({ ...RUN, ...engine, batch: 7 });
    const { samples } = await transmit(code, new Uint8Array(64), { variance: 0.1, ...engine });
    const decoder = await createDecoder(code, engine);
    await decoder.decode(samples);
    expect(threads).toEqual(['open']);
    await simulate({ ...RUN, ...engine });
    await Promise.all([decoder.close(), decoder.close()]);
    await simulate({ ...RUN, ...engine, estimateOn: 'gpu' });
    expect(threads).toEqual(['open', 'open', 'open']);
    passTime();
    expect(threads).toEqual(['ended', 'ended', 'ended']);
  });

  test('keep only the last few', async () => {
    const { threads, engine } = watchThreads();
    await Promise.all(Array.from({ length: 5 }, () => simulate({ ...RUN, ...engine })));
    expect(threads.toSorted()).toEqual(['ended', 'open', 'open', 'open', 'open']);
  });

  test('end the threads whose work is aborted', async () => {
    const { threads, engine } = watchThreads();
    await simulate({ ...RUN, ...engine });
    const long = { decoder: 'scan', earlyStop: false, iterations: 1000, frames: 1e6, batch: 1e6 };
    await expect(simulate({ ...RUN, ...engine, ...long, signal: AbortSignal.timeout(100) })).rejects.toThrow(/timeout/);
    expect(threads).toEqual(['ended']);
  });

  test('show a plug-in its data and the environment as they now are', async () => {
    const [{ path, write }, { engine }] = [workspace(), watchThreads()];
    write(
      'mine.mjs',
      `import fs from 'node:fs';
      const level = Number(fs.readFileSync(process.env.LEVEL_FILE));
      export default { name: 'mine', variances: ({ length }) => Array(length).fill(level) };`,
    );
    await simulate({ ...RUN, ...engine });
    vi.stubEnv('LEVEL_FILE', path('level'));
    onTestFinished(vi.unstubAllEnvs);
    const own = { ...RUN, ...engine, plugin: path('mine.mjs'), profile: 'mine' };
    const errorsAt = async (level) => (write('level', level), (await simulate(own)).points[0].frameErrors);
    expect([await errorsAt('0.01'), await errorsAt('100')]).toEqual([0, 20]);
  });

  test('leave no file of a browser behind if the program exits at once', async () => {
    const { folder } = workspace();
    const run = JSON.stringify({ ...RUN, backend: 'gpu', runtime: 'chrome' });
    await outputOf(`await simulate(${run}); process.exit();`, { env: { ...process.env, TMPDIR: folder } });
    expect(readdirSync(folder)).toEqual([]);
  });

  test("share a device, but not a caller's, and let Node end at once with no browser left", async () => {
    const output = await outputOf(
      `import { execFileSync } from 'node:child_process';
      const run = { n: 64, decoder: 'sc', variance: 0.8, frames: 20, backend: 'gpu' };
      const children = () => String(execFileSync('ps', ['-A', '-o', 'ppid=,pid=,comm='])).match(new RegExp(\`^ *\${process.pid} .*chrom\`, 'gim'));
      const dawn = (await import('webgpu')).create([]);
      let requests = 0;
      const gpu = { requestAdapter: () => (requests++, dawn.requestAdapter()) };
      for (let i = 0; i < 2; i++) await simulate({ ...run, gpu });
      const seen = new Set();
      for (let i = 0; i < 2; i++) seen.add((await simulate({ ...run, runtime: 'chrome' }), children().join()));
      const last = performance.now();
      process.on('exit', () => console.log(requests, seen.size, children(), performance.now() - last < 4000));`,
      { env: { ...(await dawnEnvironment()), NO_COLOR: '1' } },
    );
    expect(output).toBe('2 1 null true\n');
  });
});
