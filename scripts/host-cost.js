// What the main thread spends on a million frames, with a mock device that takes no time: the limit that the host sets to any
// card. Frames fail each round as often as on the CPU back end. In the built project: npm run host-cost -- [CASE…]
import { openBackend, simulate } from '../dist/node/index.js';
import { importSource } from './import-source.js';

const source = await importSource(['cli/bench/card-model.ts', 'gpu/buffers.ts', 'gpu/counting-commands.ts']);
const { COUNTED_ROUNDS, HEADERS_BYTES, QUEUE_HEADER, QUEUES, QueueModel, RECORD_RUNS, TOTALS } = source;

const FRAMES = 2 ** 25;
const ROUNDS = 3;
/** The mean size of a QP's record on the paper's channel, where ṁ is about 25. */
const RECORD_QUADS = 29;

function mockDevice(playing, spent) {
  const timed =
    (work) =>
    (...args) => {
      const started = performance.now();
      const result = work(...args);
      spent.mock += performance.now() - started;
      return result;
    };

  function readQueues({ model: { report } }, target) {
    const totals = [...TOTALS.map((name) => report.totals[name]), ...report.failedByRound];
    report.lengths.forEach((length, queue) => (target[queue * QUEUE_HEADER] = Math.round(length)));
    for (let i = 0; i < TOTALS.length + COUNTED_ROUNDS; i++) target[QUEUES * QUEUE_HEADER + 2 * i] = totals[i];
  }

  /** Records of zeros, which the workers solve at once. Each starts with the size of all but its fixed part. */
  function readRecords({ records, fixedQuads }, target) {
    const floats = new Float32Array(target.buffer, target.byteOffset, target.length);
    for (let run = 0; run < RECORD_RUNS; run++)
      target[4 * run] = RECORD_RUNS + RECORD_QUADS * Math.floor((records * (run + 1)) / RECORD_RUNS);
    for (let i = 0; i < records; i++) floats[4 * (RECORD_RUNS + RECORD_QUADS * i)] = RECORD_QUADS - fixedQuads;
  }

  function computePass() {
    let pipeline, buffers, at;
    const dispatch = timed(() => {
      const words = new Uint32Array(buffers.params.bytes, at);
      const params = Object.fromEntries(pipeline.fields.map(([name, index]) => [name, words[index]]));
      const frames = buffers.queues.model.dispatch(params);
      if (pipeline.label === 'placeRecords')
        Object.assign(buffers.exchange, { records: Math.round(frames), fixedQuads: params.recordQuads });
    });
    return {
      setPipeline: (chosen) => (pipeline = chosen),
      setBindGroup: (_, group, offsets) => ([buffers, at] = [group, offsets[0]]),
      ...{ dispatchWorkgroups: dispatch, dispatchWorkgroupsIndirect: dispatch, end() {} },
    };
  }

  const encoder = {
    finish() {},
    beginComputePass: computePass,
    clearBuffer: timed(({ model }, at) => {
      const queue = at / 4 / QUEUE_HEADER;
      if (queue < QUEUES) model.report.lengths[queue] = 0;
      else model.clearTotals();
    }),
    copyBufferToBuffer: timed((from, _, { label, bytes }, at, size) => {
      if (label !== 'readback') return;
      spent.down += size;
      if (from.label !== 'outcomes')
        (at < HEADERS_BYTES ? readQueues : readRecords)(from, new Uint32Array(bytes, at, size / 4));
    }),
  };
  const staging = new Uint8Array(2 ** 26);
  return {
    limits: { maxBufferSize: 2 ** 32 - 4, maxStorageBufferBindingSize: 2 ** 31 - 4 },
    ...{ features: new Set(), adapterInfo: { vendor: 'mock' }, lost: new Promise(() => {}) },
    ...{ createBindGroupLayout() {}, createPipelineLayout() {}, pushErrorScope() {}, popErrorScope: async () => null },
    createShaderModule: ({ code }) => ({ code, getCompilationInfo: async () => ({ messages: [] }) }),
    createComputePipelineAsync: async ({ label, compute: { module } }) => ({
      label,
      fields: /struct Params \{ (.*) \}/
        .exec(module.code)[1]
        .split(', ')
        .map((field, index) => [field.split(':')[0], index]),
    }),
    createBindGroup: ({ entries }) =>
      Object.fromEntries(entries.map(({ resource: { buffer } }) => [buffer.label, buffer])),
    createBuffer({ label, size }) {
      const bytes = /params|readback/.test(label) ? new ArrayBuffer(size) : undefined;
      return {
        ...{ label, size, bytes, model: new QueueModel(playing), destroy() {}, unmap() {} },
        mapAsync: () => new Promise((resolve) => setImmediate(resolve)),
        getMappedRange: () => bytes,
      };
    },
    createCommandEncoder: () => encoder,
    queue: {
      submit() {},
      onSubmittedWorkDone: async () => {},
      // A real queue copies what it is given, so that time is the host's.
      writeBuffer({ bytes }, at, from, offset, size) {
        spent.up += size;
        (bytes ? new Uint8Array(bytes, at) : staging).set(new Uint8Array(from, offset, size));
      },
    },
  };
}

const cpu = await openBackend({ backend: 'cpu' });
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(source.WAITING_DECODERS);
console.log('case      main thread, ms a million frames (least–most)   bytes a frame: down, up');
for (const name of names) {
  const options = source.WAITING_DECODERS[name];
  const [[, job]] = await source.jobsOf(cpu, options);
  const spent = {};
  const backend = await openBackend({ device: mockDevice(await source.playingShares(cpu, job), spent), workers: 1 });
  const times = [];
  // The first round is a warm-up.
  for (let round = 0; round <= ROUNDS; round++) {
    Object.assign(spent, { mock: 0, down: 0, up: 0 });
    const before = performance.eventLoopUtilization();
    await simulate({ ...options, backend, variance: 0.5, frames: FRAMES });
    if (round > 0) times.push(((performance.eventLoopUtilization(before).active - spent.mock) * 1e6) / FRAMES);
  }
  await backend.close();
  const [least, median, most] = times.sort((a, b) => a - b).map((time) => time.toFixed(1));
  const bytes = [spent.down, spent.up].map((total) => (total / FRAMES).toPrecision(3));
  console.log(`${name.padEnd(10)}${`${median} (${least}–${most})`.padEnd(48)}${bytes.join(', ')}`);
}
await cpu.close();
