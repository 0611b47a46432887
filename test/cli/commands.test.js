import { chmodSync, readdirSync } from 'node:fs';
import { request } from 'node:http';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { checkFrames } from '../../src/cli/bench/ways-in.js';
import { workspace } from '../support/cli.js';
import { countsOf } from '../support/numbers.js';

const RUN = 'simulate --n 64 --ebn0 -1:1:2 --decoder sc,w2scan --frames 1001 --backend cpu';

test('simulate prints a table under the name of the back end, or the results document', async () => {
  const { run } = workspace();
  const { stdout, stderr } = await run('simulate --n 64 --variance 0.5,0 --decoder scan --frames 100 --backend cpu');
  expect(stderr).toMatch(/^CPU: /);
  expect(stdout).toMatch(
    /Eb\/N0 +Es\/N0 .* FER +95% interval +BER +FPR +iter. +frames\/s\nSCAN +0.5 +3.01 +0.00 +0.7358 +0.7215 +1.1e-1 +100 .*\nSCAN +0 +∞ .* <3.62e-2 /,
  );
  const results = JSON.parse((await run(`${RUN} --json`)).stdout);
  expect(results).toMatchObject({ format: 3, backend: { kind: 'cpu', software: false }, config: { ebn0: [-1, 1] } });
  expect(results.points.map(({ decoder, frames }) => [decoder, frames])).toEqual([
    ['sc', 1001],
    ['w2scan', 1001],
    ['sc', 1001],
    ['w2scan', 1001],
  ]);
});

test.each([
  ['--n 1000 --variance 1', /N = 1000 is not a power of two.*try 1024/],
  ['--k 2000 --variance 1', /K = 2000 does not fit N = 1024: use/],
  ['--variance -0.5', /variance cannot be -0.5: use a number from 0/],
  ['--variance 1 --decoder turbo', /decoder cannot be "turbo": use one of sc, scan/],
  ['--variance 1 --n 2048 --construction 5g', /5G sequence ends at N = 1024.*use the ga/],
  ['--variance 1 --backend gpu --runtime chrome --browser /no/chrome', /no browser at \/no\/chrome.*--backend cpu/],
  ['--variance 1 --runtime wgpu', /runtime cannot be "wgpu": use one of auto, dawn, chrome/],
  ['--variance 1 --ebn0 2', /give only one/],
  ['--variance 1 --list 1025', /from 1 to 1024/],
  ['--variance 1 --shard 4/4', /from 0 to 3/],
  ['--variance 1 --frams 3', /unknown option '--frams'/],
  ['--frames 3', /the noise is not set/],
])('simulate %s gets one line with the cause and the remedy', (flags, pattern) =>
  workspace().refuses(`simulate ${flags}`, pattern),
);

test('with no browser the GPU is refused, and the CPU works', async () => {
  const { refuses, run, folder } = workspace();
  const options = { env: { PATH: folder, PLAYWRIGHT_BROWSERS_PATH: folder } };
  await refuses('simulate --variance 1 --backend gpu', /needs a browser, and none was found: install/, 1, options);
  expect((await run('simulate --n 8 --variance 1', options)).stderr).toMatch(/^CPU: /);
});

test('four shards merge into one run, which exports as a figure, a table and traces', async () => {
  const { run, refuses, json, read, folder } = workspace();
  await Promise.all([0, 1, 2, 3].map((index) => run(`${RUN} --shard ${index}/4 --out s${index}.json`)));
  await run(`${RUN} --seed 2 --shard 3/4 --out other.json`);
  await run('merge s2.json s0.json s3.json s1.json --out all.json');
  expect(countsOf(json('all.json'))).toEqual(countsOf(JSON.parse((await run(`${RUN} --json`)).stdout)));
  expect((await run('merge s0.json s2.json')).stderr).toMatch('missing shards: 1/4, 3/4');
  await refuses('merge s0.json s1.json s0.json', /s0.json and s0.json would count frame 0/);
  await refuses('merge s0.json other.json', /other.json is from another experiment: --seed/);
  await refuses('merge s0.json s1.json --out s1.json --force', /also an input/);
  await refuses('merge s0.json s1.json --out all.json', /all.json exists/);

  await run('plot all.json --out trace.txt');
  await run('plot all.json --out table.csv');
  await run('plot all.json trace-sc.txt --metric ber --title Mine --out figure.svg');
  expect(readdirSync(folder)).toContain('trace-w2scan-1.txt');
  expect(read('table.csv').trim().split('\n')).toHaveLength(5);
  expect(read('figure.svg')).toMatch(/>Mine<[^]*Bit error rate[^]*all: W²SCAN-1[^]*Polar \(64,32\) SC/);
  expect((await run('compare all.json')).stdout).toMatch(/only A lost[^]* SC +W²SCAN-1 +1001 /);
});

test("paper runs the paper's experiment, and writes its results and four figures", async () => {
  const { run, json, path } = workspace();
  await run('paper --frames 50 --backend cpu');
  expect(readdirSync(path('paper-results')).sort()).toEqual([
    'ber.svg',
    'fer.svg',
    'fpr-per-fer.svg',
    'fpr.svg',
    'results.csv',
    'results.json',
  ]);
  const { config, points, codes } = json('paper-results/results.json');
  expect([config.construction, codes.length, points.length, points[4].alpha, points[29].frames]).toEqual([
    'mc',
    6,
    30,
    2,
    50,
  ]);
});

test('bench reports both back ends by stage, and its ratio to a peer', async () => {
  const { run, write, path } = workspace();
  write('peer', '#!/bin/sh\necho "# Eb/N0 || FRA | FE | BER || SIM_THR"\necho " 3.00 || 1000 | 1 | 1e-4 || 5.120"\n');
  chmodSync(path('peer'), 0o755);
  const report = JSON.parse(
    (await run('bench --runtime chrome --cases peer-1,w2scan --rounds 1 --seconds 0.1 --peer ./peer --json')).stdout,
  );
  const [cpu, gpu] = ['cpu', 'gpu'].map((backend) =>
    report.cases.find((one) => one.case === 'w2scan' && one.backend === backend),
  );
  for (const one of [cpu, gpu]) {
    expect(Object.keys(one.stageMicroseconds)).toEqual(
      expect.arrayContaining(['draw', 'scan', 'check', 'statistics', one === gpu ? 'exchange' : 'window']),
    );
    expect(one.wholeChain.payloadMbps.median).toBeCloseTo(one.wholeChain.framesPerSecond.median * 512e-6);
    expect(one.decoderAlone.framesPerSecond.median).toBeGreaterThan(one.wholeChain.framesPerSecond.median);
  }
  expect(report.backends[1].runtime).toBe('chrome');
  expect(gpu.gpuMemoryBytesPerFrame).toBeGreaterThan(gpu.busBytesPerFrame);
  expect(report.ratios[0].ratio.median).toBeCloseTo(report.cases[0].wholeChain.framesPerSecond.median / 10_000);
});

test("bench times a user's own frames through each way in, and says what it could not run", async () => {
  const { run, path } = workspace();
  const words =
    'bench --backend cpu --workers 1 --rounds 1 --seconds 0.01 --json --cases library,python,files,start-up';
  const { ratios, notRun } = JSON.parse((await run(words, { env: { PATH: path('.'), TMPDIR: path('.') } })).stdout);
  expect(notRun).toEqual(['python']);
  const rowsOf = (start) => ratios.filter(({ name, ratio }) => name.startsWith(start) && ratio.median > 0).length;
  expect(['library, N = 1024', 'library, N = 128', 'files', 'start-up', 'python'].map(rowsOf)).toEqual([7, 7, 4, 4, 0]);
  expect(readdirSync(path('.'))).toEqual([]);
});

test('bench gives no speed for frames that come out wrong', () => {
  const sent = [0, 1, 1, 0];
  const got = Array(50).fill(sent).flat();
  checkFrames(got.with(7, 1), sent, 100, 2);
  expect(() => checkFrames(got.fill(0, 180), sent, 100, 2)).toThrow('10 of 100 frames');
});

test("the app's server listens on loopback, serves only the app's own files, and takes no input", async () => {
  const server = workspace().launch('app --port 0');
  onTestFinished(() => server.kill());
  const { hostname, port } = new URL(String(await once(server.stdout, 'data')).trim());
  const statusOf = async (path, options) =>
    (await once(request({ hostname, port, path, ...options }).end(), 'response'))[0].resume().statusCode;
  expect(hostname).toBe('127.0.0.1');
  const statuses = [
    ['/?n=8'],
    ['/../node/cli.js'],
    ['/%2e%2e/%2e%2e/package.json'],
    ['/', { method: 'POST' }],
    ['/', { headers: { host: 'example.test' } }],
  ];
  expect(await Promise.all(statuses.map((args) => statusOf(...args)))).toEqual([200, 404, 404, 405, 403]);
});
