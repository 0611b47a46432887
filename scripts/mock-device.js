// A GPUDevice that runs no shader and takes no time. It keeps the queues' lengths and the totals, so that the host does all of its work.
import { CountingCommands } from '../src/cli/bench/card-model.js';
import { COUNTED_ROUNDS, HEADERS_BYTES, QUEUES, RECORD_RUNS, TOTALS } from '../src/engine/gpu/buffers.js';

/** The mean size of a QP's record on the paper's channel, where ṁ is about 25. */
const RECORD_QUADS = 29;

/**
 * `playing` gives the share of frames that play each round. The device adds to `spent` its own milliseconds, and the bytes
 * that go down and up.
 */
export function mockDevice(playing, spent = { mock: 0, down: 0, up: 0 }) {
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
    report.lengths.forEach((length, queue) => (target[queue] = Math.round(length)));
    for (let i = 0; i < TOTALS.length + COUNTED_ROUNDS; i++) target[QUEUES + 2 * i] = totals[i];
  }

  /** Records of zeros, which the workers solve at once. Each starts with the size of all but its fixed part. */
  function readRecords({ records, fixedQuads }, target) {
    const floats = new Float32Array(target.buffer, target.byteOffset, target.length);
    for (let run = 0; run < RECORD_RUNS; run++)
      target[4 * run] = RECORD_QUADS * Math.floor((records * (run + 1)) / RECORD_RUNS);
    for (let i = 0; i < records; i++) floats[4 * (RECORD_RUNS + RECORD_QUADS * i)] = RECORD_QUADS - fixedQuads;
  }

  function computePass() {
    let pipeline, buffers, at;
    const dispatch = timed(() => {
      const words = new Uint32Array(buffers.params.bytes, at);
      const params = Object.fromEntries(pipeline.fields.map(([name, index]) => [name, words[index]]));
      const frames = buffers.queues.model.follow(params);
      if (pipeline.label === 'placeRecords')
        Object.assign(buffers.exchange, { records: Math.round(frames), fixedQuads: params.recordQuads });
    });
    return {
      setPipeline: (chosen) => (pipeline = chosen),
      setBindGroup: (_, group, offsets) => ([buffers, at] = [group, offsets[0]]),
      ...{ dispatchWorkgroups: dispatch, end() {} },
    };
  }

  const encoder = {
    finish() {},
    beginComputePass: computePass,
    clearBuffer: timed(({ model }, at) => {
      const queue = at / 4;
      if (queue < QUEUES) model.clearQueue(queue);
      else void model.prepare();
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
        ...{ label, size, bytes, model: new CountingCommands(playing), destroy() {}, unmap() {} },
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
