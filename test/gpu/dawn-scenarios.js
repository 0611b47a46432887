// Run by own-device.test.js in a process of its own, because Dawn finds its Vulkan driver through the environment.
import assert from 'node:assert/strict';
import { create } from 'webgpu';
import { checkGpu, createDecoder, drawFrames, makeCode, openBackend, simulate } from '../../dist/node/index.js';

// Dawn waits for its device by calling this again and again, which would take a core from SwiftShader.
globalThis.setImmediate = (poll) => setTimeout(poll, 1);

const gpu = create([]);
const newDevice = async () => (await gpu.requestAdapter()).requestDevice();
const RUN = { n: 64, variance: 0.8, decoder: 'w2scan', iterations: 3, frames: 400, batch: 50 };
const counts = ({ points: [{ frames, frameErrors, bitErrors, iterations }] }) => ({
  frames,
  frameErrors,
  bitErrors,
  iterations,
});

function patch(object, method, replacement) {
  const original = object[method].bind(object);
  object[method] = (...args) => replacement(original, ...args);
}

/** Like `navigator.gpu`, but shows each new device to `onDevice`. */
function watchedGpu(onDevice) {
  return {
    async requestAdapter() {
      const adapter = await gpu.requestAdapter();
      patch(adapter, 'requestDevice', async (original, descriptor) => onDevice(await original(descriptor)));
      return adapter;
    },
  };
}

async function ownDevice() {
  const device = await newDevice();
  const live = new Set();
  patch(device, 'createBuffer', (original, descriptor) => {
    const buffer = original(descriptor);
    patch(buffer, 'destroy', (destroy) => live.delete(buffer) && destroy());
    return live.add(buffer) && buffer;
  });
  // With the default limits one binding holds about 80 of these frames.
  const code = await makeCode({ n: 32768, k: 4096, designVariance: 0.5 });
  const { messages, samples } = await drawFrames(code, 180, { variance: 0.5, backend: 'cpu' });
  const decoder = await createDecoder(code, { device, decoder: 'sc', batch: 180 });
  assert.deepEqual((await decoder.decode(samples)).messages, messages);
  assert.ok(live.size > 0);
  await decoder.close();
  assert.equal(live.size, 0);
  assert.equal((await simulate({ ...RUN, device, decoder: 'sc', iterations: undefined })).points[0].frames, 400);
  device.destroy();
  await assert.rejects(simulate({ ...RUN, device }), { name: 'DeviceLostError' });
}

async function lostDevice() {
  const devices = [];
  const watched = watchedGpu((device) => devices.push(device) && device);
  const expected = counts(await simulate({ ...RUN, backend: 'gpu', gpu }));
  const onProgress = ({ results }) => void ([100, 250].includes(results.points[0].frames) && devices.at(-1).destroy());
  assert.deepEqual(counts(await simulate({ ...RUN, backend: 'gpu', gpu: watched, onProgress })), expected);
  assert.ok(devices.length >= 2);

  let opened = 0;
  const doomed = watchedGpu((device) => (opened++, device.destroy(), device));
  await assert.rejects(simulate({ ...RUN, backend: 'gpu', gpu: doomed }), /lost.*4 times/);
  assert.equal(opened, 4);

  const demoted = watchedGpu((device) => {
    if (opened++ > 4) return device;
    Object.defineProperty(device, 'adapterInfo', { value: { vendor: 'pretend', architecture: 'hardware' } });
    return (device.destroy(), device);
  });
  await assert.rejects(simulate({ ...RUN, backend: 'gpu', gpu: demoted }), /only .* in place of pretend hardware/);
}

async function outOfMemory() {
  const device = await newDevice();
  const run = { ...RUN, device, decoder: 'sc', iterations: undefined, batch: 400 };
  const expected = counts(await simulate(run));
  let [limit, refusals, isRefused] = [40_000, 0, false];
  patch(
    device,
    'createBuffer',
    (original, descriptor) => ((isRefused ||= descriptor.size > limit), original(descriptor)),
  );
  patch(device, 'popErrorScope', async (original) => {
    const error = isRefused && ++refusals ? { message: 'simulated' } : null;
    isRefused = false;
    return (await original()) ?? error;
  });
  assert.deepEqual(counts(await simulate(run)), expected);
  assert.ok(refusals >= 2);
  limit = 0;
  await assert.rejects(simulate(run), /out of memory/);
}

/** A driver like llvmpipe, which here lets the list kernel's last loop turn only once. */
async function cutLoops() {
  const device = await newDevice();
  patch(device, 'createShaderModule', (original, { label, code }) =>
    original({ label, code: label === 'listAlone' ? code.replace('turns++;', 'turns++; break;') : code }),
  );
  const backend = await openBackend({ device });
  const refusal = { name: 'InputError', message: /driver ends long loops early/ };
  await assert.rejects(simulate({ ...RUN, backend, decoder: 'scl', iterations: undefined }), refusal);
  const code = await makeCode({ n: 64 });
  const { samples } = await drawFrames(code, 2, { variance: 1, backend });
  const decoder = await createDecoder(code, { backend, decoder: 'scl' });
  await assert.rejects(decoder.decode(samples, { variance: 1 }), refusal);
  assert.equal((await simulate({ ...RUN, backend, decoder: 'sc', iterations: undefined })).points[0].frames, 400);
}

/** Notes the most bytes in all live buffers, and counts read-backs. */
function watchBuffers(device, seen) {
  let total = 0;
  patch(device, 'createBuffer', (original, descriptor) => {
    const buffer = original(descriptor);
    seen.mostBytes = Math.max(seen.mostBytes, (total += descriptor.size));
    patch(buffer, 'destroy', (destroy) => ((total -= descriptor.size), destroy()));
    patch(buffer, 'mapAsync', (map, ...args) => (seen.readBacks++, map(...args)));
    return buffer;
  });
  return device;
}

async function memoryCap() {
  const seen = { mostBytes: 0, readBacks: 0 };
  const device = watchBuffers(await newDevice(), seen);
  const run = { ...RUN, device, layout: 'hardware', decoder: ['w2scan', 'scl'], frames: 3000, batch: 1500 };
  const all = async (gpuMemory) =>
    (await simulate({ ...run, gpuMemory })).points.map((point) => counts({ points: [point] }));
  const capped = await all(1 / 512);
  assert.ok(seen.mostBytes <= 2 ** 21 && seen.mostBytes > 2 ** 20, `${seen.mostBytes} bytes`);
  assert.deepEqual(await all(undefined), capped);
  assert.ok(seen.mostBytes > 2 ** 22);
  await assert.rejects(simulate({ device, n: 32768, variance: 0.5, gpuMemory: 0.001 }), {
    name: 'InputError',
    message: /one frame needs \d+ MiB/,
  });
}

async function readBacks() {
  for (const [estimateOn, most] of [
    ['gpu', 10],
    ['host', 30],
  ]) {
    const seen = { mostBytes: 0, readBacks: 0 };
    const device = watchBuffers(await newDevice(), seen);
    // One job, as on hardware: on a software adapter their number would follow the clock. With the default limits it
    // still takes several batches. The last rounds are few, and slow in teams.
    const run = { device, layout: 'hardware', estimateOn, variance: 0.4, frames: 10_000, batch: 10_000 };
    const { points } = await simulate(run);
    assert.ok(points[0].frameErrors > 0 && points[0].frames === 10_000);
    assert.ok(seen.readBacks <= most, `${seen.readBacks} read-backs with the QP on the ${estimateOn}`);
  }
}

/** Notes the kernel of each dispatch. */
function watchKernels(device) {
  const names = [];
  patch(device, 'createCommandEncoder', (create) => {
    const encoder = create();
    patch(encoder, 'beginComputePass', (begin, descriptor) => {
      const pass = begin(descriptor);
      patch(pass, 'setPipeline', (set, pipeline) => (names.push(pipeline.label), set(pipeline)));
      return pass;
    });
    return encoder;
  });
  return names;
}

/** Each run is made with room for all of its frames, and then with so little that they must wait for each other. */
async function pools() {
  const device = await newDevice();
  const kernels = watchKernels(device);
  const inBoth = async (run) => {
    const [roomy, tight] = await Promise.all(
      [{}, { gpuMemory: 0.003 }].map((more) => openBackend({ device, ...more })),
    );
    const expected = await run(roomy);
    kernels.length = 0;
    assert.deepEqual(await run(tight), expected);
    return kernels.join();
  };
  const many = { n: 64, k: 20, profile: 'stationary', frames: 6000, batch: 3000 };
  const counted = (options) => async (backend) => counts(await simulate({ ...many, ...options, backend }));
  const lists = await inBoth(
    counted({ variance: 0.38, decoder: 'scl', crc: 'crc11', list: 64, k: 24, frames: 60_000, batch: 30_000 }),
  );
  assert.match(lists, /listAlone,check,testMargin,route,pack/, 'no late frame moved to a second pool');
  const hosted = await inBoth(
    counted({ variance: 1.5, decoder: 'w2scan', alpha: 2, iterations: 3, frames: 600, k: 40 }),
  );
  assert.match(hosted, /importRegions,placeRecords/, 'no visit to the host went in parts');

  // Told a wrong level, far more frames fail than the pool was made for.
  const job = {
    ...{ code: await makeCode({ n: 64, k: 20 }), channel: { channel: 'awgn', profile: 'stationary', noise: 0.6 } },
    decoder: { name: 'scan', rule: 'exact', iterations: 3, earlyStop: true },
    ...{ seed: 1, first: 0, stride: 1, frames: 3000 },
  };
  let drawn;
  await inBoth(async (backend) => {
    await backend.simulate({ ...job, assumedNoise: 0.6 });
    kernels.length = 0;
    const tally = await backend.simulate({ ...job, assumedNoise: 30 });
    drawn = kernels.join();
    return tally;
  });
  assert.match(drawn, /pack.*admit(?!.*pack)/, 'no pool overflowed');
}

/** The last device lacks the comparison that keeps a tie exact, and shows that the sloppy mode would notice. */
async function sloppyErasures() {
  const run = { n: 256, erasure: 0.38, profile: 'stationary', decoder: 'scan', frames: 600 };
  const outcome = async (engine) => {
    const [{ frameErrors, falsePositives }] = (await simulate({ ...run, ...engine })).points;
    return { frameErrors, falsePositives };
  };
  const exact = await outcome({ backend: 'cpu' });
  assert.ok(exact.frameErrors > 50 && exact.falsePositives === 0);
  const device = await newDevice();
  for (const sloppy of ['high', 'low']) assert.deepEqual(await outcome({ device, sloppy }), exact);
  patch(device, 'createShaderModule', (original, { label, code }) =>
    original({ label, code: code.replace('NEUTRAL, even == odd)', 'NEUTRAL, false)') }),
  );
  assert.notDeepEqual(await outcome({ device, sloppy: 'low' }), exact);
}

/** The layout and workgroups that real GPUs get, with bounds checks on, and one fault planted in each of five kernels. */
async function wrongKernels() {
  const device = await newDevice();
  const faults = [
    ['mixBoxes', 'GRADIENT_TOLERANCE = 2e-6', 'GRADIENT_TOLERANCE = 2e-1'],
    ['pack', 'storeQuad(pooledQuad + i * TILE, quad(i));', ''],
    ['drawSinusoid', '/ params.period', '/ (params.period + 1)'],
    ['hmmPass', 'x * (1 - 2 * HMM_STEP)', 'x * (0.5 - 2 * HMM_STEP)'],
    ['scan', 'return max(min(a, b), -max(a, b));', 'return 0.9 * max(min(a, b), -max(a, b));'],
  ];
  patch(device, 'createShaderModule', (original, { label, code }) => {
    assert.match(code, /TILE = (32|1)u/);
    const [, from, to] = faults.find(([kernel]) => kernel === label) ?? ['', '', ''];
    return original({ label, code: code.replace(from, to) });
  });
  const { passed, items } = await checkGpu({ device, layout: 'hardware', seconds: 0 });
  assert.equal(passed, false);
  const mustFail = [/sinusoidal noise/, /^hmm-scan, exact/, /QP on the GPU/, /^scan, min-sum/, /with a pool/];
  // The check of a punctured code runs the tracker.
  const mayFail = /sinusoid|hmm-|QP on the GPU|scan.*(min-sum|fixed point)|with a pool|5G, punctured/;
  const failed = items.filter((item) => !item.passed);
  for (const pattern of mustFail)
    assert.ok(
      failed.some(({ name }) => pattern.test(name)),
      `${pattern} was not caught`,
    );
  assert.deepEqual(
    failed.filter(({ name }) => !mayFail.test(name)),
    [],
  );
}

await { ownDevice, lostDevice, outOfMemory, cutLoops, memoryCap, pools, readBacks, sloppyErasures, wrongKernels }[
  process.argv[2]
]();
console.log('passed');
// Dawn keeps the process alive.
process.exit(0);
