import { chmodSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { replacingLost } from '../../src/engine/runner.js';
import { checkGpu, DeviceLostError, InputError, openBackend, simulate } from '../../src/index.js';
import { outputOf, workspace } from '../support/cli.js';
import { dawnEnvironment } from '../support/dawn.js';
import { countsOf } from '../support/numbers.js';
import { areGone, descendants, until } from '../support/processes.js';

const SMALL = 'simulate --n 64 --variance 0.8 --decoder sc --frames 100';
/** Chrome's GPU process then waits for a debugger. */
const STUCK_CHROME = '--browser-flags=--gpu-startup-dialog';

const withDawn = (behaviour, env = process.env) => ({
  env: {
    ...env,
    PRETEND_DAWN: behaviour,
    NODE_OPTIONS: `--import=${new URL('../support/pretend.js', import.meta.url)}`,
  },
});

/** A workspace whose ./chrome runs this script, and leaves a mark. */
function withBrowser(script) {
  const tools = workspace();
  tools.write('chrome', `#!/bin/sh\n: > '${tools.path('started')}'\n${script}\n`);
  chmodSync(tools.path('chrome'), 0o755);
  return { ...tools, hasStarted: () => existsSync(tools.path('started')) };
}

test("the paper's four decoders count alike through Dawn with no browser and through Chrome, in a card's layout", async () => {
  const { run, hasStarted } = withBrowser('exit 1');
  const command = 'simulate --n 128 --variance 0.7 --decoder sc,scan,swscan,w2scan --frames 200 --json';
  const engine = '--backend gpu --layout hardware --runtime';
  const env = { ...(await dawnEnvironment()), LD_LIBRARY_PATH: undefined };
  const dawn = await run(`${command} ${engine} dawn --browser ./chrome`, { env });
  const chrome = await run(`${command} ${engine} chrome`);
  expect(dawn.stderr).toMatch(/^GPU: .*, through Dawn$/m);
  expect(chrome.stderr).toMatch(/^GPU: .*, through Chrome$/m);
  expect(hasStarted()).toBe(false);
  const [ours, theirs] = [dawn, chrome].map(({ stdout }) => JSON.parse(stdout));
  expect(countsOf(ours)).toEqual(countsOf(theirs));
  expect(ours.points.map(({ frameErrors }) => frameErrors > 20 && frameErrors < 120)).toEqual([true, true, true, true]);
  expect(Object.keys(ours.backend)).toEqual(['kind', 'adapter', 'software']);
});

describe('on a machine with a GPU', () => {
  test.each(['auto', 'card', 'gpu'])('%s takes the card that Dawn offers, and starts no browser', async (backend) => {
    const { run, hasStarted } = withBrowser('exit 1');
    const options = withDawn('card', await dawnEnvironment());
    const { stderr } = await run(`${SMALL} --backend ${backend} --browser ./chrome`, options);
    expect([stderr, hasStarted()]).toEqual([expect.stringMatching(/^GPU: pretend card, through Dawn\n/), false]);
  });

  test("Chrome is asked for a card before Dawn's software adapter is taken, which only gpu does", async () => {
    const { run, refuses, hasStarted } = withBrowser('exit 1');
    const [command, options] = [`${SMALL} --browser ./chrome`, withDawn('software', await dawnEnvironment())];
    expect((await run(`${command} --backend gpu`, options)).stderr).toMatch(/mesa \(software adapter\), through Dawn/);
    expect((await run(command, options)).stderr).toMatch(
      /^CPU: .*\(Dawn has no hardware adapter, and .*did not start/m,
    );
    await refuses(`${command} --backend card`, /Dawn has no hardware adapter.*did not start/, 1, options);
    await refuses('check --backend card --runtime dawn', /Dawn has no hardware adapter: /, 1, options);
    expect(hasStarted()).toBe(true);
  });

  test('without Dawn, Chrome serves', async () => {
    const { run, refuses } = workspace();
    expect((await run(`${SMALL} --backend gpu`, withDawn('missing'))).stderr).toMatch(/^GPU: .*, through Chrome$/m);
    await refuses(`${SMALL} --backend card --runtime dawn`, /Dawn is not installed: .*webgpu/, 1, withDawn('missing'));
  });

  test('a Dawn that does not load names its cause, and no driver', () =>
    workspace().refuses(
      `${SMALL} --backend card --runtime dawn`,
      /GLIBC_2.34 not found.*use --runtime chrome/,
      1,
      withDawn('unloadable'),
    ));

  test('with no browser, a slow driver has all of the time', async () => {
    const env = { ...(await dawnEnvironment()), PATH: '', CHROME_PATH: '', PLAYWRIGHT_BROWSERS_PATH: 'nowhere' };
    expect((await workspace().run(SMALL, withDawn('slow', env))).stderr).toMatch(/^GPU: slow card, through Dawn\n/);
  });

  test("auto takes a card for a user's frames only if they are worth feeding to it", async () => {
    const { run, write } = workspace();
    write('y.csv', '-0.9,1.2,-1.1,0.7,1.0,0.2,1.3,-0.8\n');
    write('x.csv', '0,1,0,1,0,1,0,1\n');
    const options = withDawn('card', await dawnEnvironment());
    const decode = async (flags) => (await run(`decode y.csv --n 8 --k 4 ${flags}`, options)).stderr;
    expect(await decode('--decoder sc --workers 1')).toMatch(/^sc on CPU: .*sooner than a card/m);
    expect(await decode('--decoder scan --workers 16')).toMatch(/^scan on CPU: /m);
    expect(await decode('--decoder scan --workers 1')).toMatch(/^scan on GPU: pretend card/m);
    expect(await decode('--decoder sc --backend card')).toMatch(/^sc on GPU: pretend card/m);
    expect((await run('transmit x.csv --n 8 --k 4 --ebn0 1', options)).stderr).toMatch(/CPU: .*sooner than a card/);
  });

  test('a driver that crashes takes only the probe with it', async () => {
    const { stderr } = await workspace().run(`${SMALL} --runtime dawn`, withDawn('crashes'));
    expect(stderr).toMatch(/^CPU: .*\(Dawn crashed \(SIGSEGV\)\)$/m);
  });

  test("Dawn's complaints stay out of the data", async () => {
    const { stdout, stderr } = await workspace().run(`${SMALL} --backend gpu --runtime dawn --json`, withDawn('errs'));
    expect([JSON.parse(stdout).points[0].frames, stderr]).toEqual([100, expect.stringContaining('Buffer usages')]);
  });

  test('if both runtimes hang, auto is on the CPU within 15 s, says why, and leaves no process', async () => {
    const started = performance.now();
    const child = workspace().launch(`${SMALL} ${STUCK_CHROME}`, withDawn('blocks'));
    const seen = [];
    let seconds;
    child.stderr.on('data', (text) => /^CPU: /m.test(text) && (seconds = (performance.now() - started) / 1000));
    await until(() => (seen.push(...descendants(child.pid)), seconds || child.exitCode !== null), 500);
    const { code, stderr } = await child.done;
    expect(stderr).toMatch(/^CPU: .*\(Dawn gave no answer in \d+ s, and Chrome gave no answer in \d+ s\)$/m);
    expect([code, seconds < 15]).toEqual([0, true]);
    expect(seen.map(({ args }) => args).join()).toMatch(/dawn-probe.*--type=gpu-process/);
    await until(() => areGone(seen));
  });

  test.each([
    ['SIGINT', 130, '--runtime dawn', 'dawn-probe'],
    ['SIGKILL', null, '--runtime dawn', 'dawn-probe'],
    ['SIGTERM', 143, `--runtime chrome ${STUCK_CHROME}`, '--type=gpu-process'],
    ['SIGTERM', 143, '--runtime chrome --browser ./chrome', 'sleep 600'],
  ])('%s ends the command with %s and leaves no process, while %s hangs', async (signal, exitCode, flags, stuck) => {
    const child = withBrowser('sleep 600').launch(`${SMALL} --backend card ${flags}`, withDawn('blocks'));
    let seen;
    await until(() => (seen = descendants(child.pid)).some(({ args }) => args.includes(stuck)));
    const sent = performance.now();
    child.kill(signal);
    expect((await child.done).code).toBe(exitCode);
    expect(performance.now() - sent).toBeLessThan(8000);
    await until(() => areGone(seen));
  });
});

test('SIGTERM saves and ends a run while Dawn has minutes of work queued', async () => {
  const { launch, json, path } = workspace();
  const work = '--n 256 --variance 0.5 --decoder scan --no-early-stop --iterations 100 --batch 100000 --frames 1e7';
  const child = launch(`simulate --backend gpu --runtime dawn ${work} --out run.json`);
  // The file comes with the first report, before the shaders are compiled and the work is queued.
  await until(() => existsSync(path('run.json')));
  await sleep(8000);
  const sent = performance.now();
  child.kill('SIGTERM');
  expect((await child.done).code).toBe(143);
  expect(performance.now() - sent).toBeLessThan(8000);
  expect(json('run.json').config.frames).toBe(1e7);
});

test('the CPU back end loads neither runtime', async () => {
  const output = await outputOf(`
    import { createRequire } from 'node:module';
    await simulate({ backend: 'cpu', n: 64, variance: 0.8, frames: 10 });
    const loaded = () => Object.keys(createRequire(import.meta.url).cache).some((path) => /dawn.node|playwright/.test(path));
    const before = loaded();
    await openBackend({ backend: 'gpu', runtime: 'dawn' });
    console.log(before + ' ' + loaded());`);
  expect(output).toBe('false true\n');
});

describe("a user's gpu that never answers", () => {
  const gpu = { requestAdapter: () => new Promise(() => undefined) };

  test('leaves auto on the CPU within 15 s, with the reason', async () => {
    const started = performance.now();
    const { backend } = await simulate({ gpu, n: 64, variance: 0.8, frames: 10 });
    expect(backend).toMatchObject({ kind: 'cpu', chosenBecause: expect.stringMatching(/^WebGPU gave no answer/) });
    expect(performance.now() - started).toBeLessThan(15_000);
  });

  test.each([
    ['openBackend', openBackend],
    ['simulate', (options) => simulate({ ...options, variance: 1 })],
    ['checkGpu', checkGpu],
  ])('is given up by %s when its signal aborts', (_, call) =>
    expect(call({ gpu, signal: AbortSignal.timeout(200) })).rejects.toMatchObject({ name: 'TimeoutError' }),
  );

  test('goes with no runtime', () => expect(openBackend({ gpu, runtime: 'dawn' })).rejects.toThrow(InputError));
});

test("a user's software device is refused as a card", () => {
  const device = { createBuffer: () => undefined, adapterInfo: { isFallbackAdapter: true } };
  return expect(openBackend({ backend: 'card', device })).rejects.toThrow(/software adapter's, and no card/);
});

test('each new device is told how many were lost, and closing gives up the wait for one', async () => {
  const doomed = { info: {}, close: async () => undefined, run: () => Promise.reject(new DeviceLostError('lost')) };
  const told = [];
  const reopen = async (losses, closed) => {
    if (told.push(losses) < 3) return doomed;
    return new Promise((_, reject) => closed.addEventListener('abort', () => reject(closed.reason)));
  };
  const backend = replacingLost(doomed, reopen, () => undefined);
  const jobs = Promise.allSettled([backend.run({}), backend.run({})]);
  await until(() => told.length === 3);
  await backend.close();
  expect(told).toEqual([1, 2, 3]);
  expect((await jobs).map(({ reason }) => reason.message).join()).toMatch(/is closed.*is closed/);
});
