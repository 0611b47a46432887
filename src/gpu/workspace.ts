import type { Costs } from '../backend/backend.js';
import { addStageTime } from '../backend/tally.js';
import { KERNELS, type KernelName } from './kernels.js';
import { packParams, PARAMS_BYTES, type Params } from './params.js';
import { BINDINGS, type Pipelines } from './pipelines.js';
import type { BufferSizes, Plan } from './plan.js';

// WebGPU's flags, spelled out because a caller's own device may come without the globals that name them.
const Usage = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80, queryResolve: 0x200 };
const MAP_READ = 0x1;
const MAX_TIMED_PASSES = 16;

type BufferName = (typeof BINDINGS)[number] | 'readback' | 'timestamps';

const USAGES: Partial<Record<BufferName, number>> = {
  params: Usage.uniform | Usage.copyTarget,
  readback: Usage.mapRead | Usage.copyTarget,
  timestamps: Usage.queryResolve | Usage.copySource,
};

export class OutOfMemoryError extends Error {}

/** The buffers of one batch in flight, and the submissions that use them. Buffers grow and are reused. */
export class Workspace {
  /** The longest wait for the GPU since {@link prepare}, in seconds. */
  longestWait = 0;
  private readonly buffers = new Map<BufferName, GPUBuffer>();
  private readonly compiled = new Map<KernelName, GPUComputePipeline>();
  private bindGroup!: GPUBindGroup;
  private plan?: Plan;
  private costs?: Costs;
  private timestamps?: GPUQuerySet;
  private timedStages: string[] = [];
  private errors: Promise<GPUError | null>[] = [];

  constructor(
    private readonly device: GPUDevice,
    private readonly pipelines: Pipelines,
  ) {}

  async prepare(plan: Plan, kernels: KernelName[], sizes: BufferSizes, costs?: Costs): Promise<void> {
    if (plan !== this.plan) this.compiled.clear();
    const missing = kernels.filter((kernel) => !this.compiled.has(kernel));
    await Promise.all(
      missing.map(async (kernel) => this.compiled.set(kernel, await this.pipelines.get(kernel, plan.variant))),
    );
    const timestamps = 16 * MAX_TIMED_PASSES;
    const readback = Math.max(sizes.exchange, sizes.words, sizes.outcomes, timestamps);
    const grown = await this.grow({ ...sizes, params: PARAMS_BYTES, readback, timestamps });
    if (grown) {
      const entries = BINDINGS.map((name, binding) => ({ binding, resource: { buffer: this.buffer(name) } }));
      this.bindGroup = this.device.createBindGroup({ layout: this.pipelines.bindGroupLayout, entries });
    }
    this.costs = costs;
    if (grown || plan !== this.plan) this.write('tables', plan.tables.words);
    this.plan = plan;
    if (costs && this.device.features.has('timestamp-query')) {
      this.timestamps ??= this.device.createQuerySet({ type: 'timestamp', count: 2 * MAX_TIMED_PASSES });
    }
    this.longestWait = 0;
  }

  write(name: BufferName, values: Uint32Array<ArrayBuffer> | Float32Array<ArrayBuffer>, firstWord = 0): void {
    this.device.queue.writeBuffer(
      this.buffer(name),
      4 * firstWord,
      values.buffer,
      values.byteOffset,
      values.byteLength,
    );
    if (this.costs) this.costs.busBytes += values.byteLength;
  }

  /** Zeroes the first `words` of a buffer. */
  clear(name: BufferName, words: number): void {
    this.submit((encoder) => encoder.clearBuffer(this.buffer(name), 0, 4 * words));
  }

  /** Submits kernels that share their parameters. At most {@link MAX_TIMED_PASSES} may run between two reads. */
  run(kernels: KernelName[], params: Params, workgroups: number): void {
    this.write('params', new Uint32Array(packParams(params)));
    this.submit((encoder) => {
      for (const kernel of kernels) {
        const pass = encoder.beginComputePass({ timestampWrites: this.nextTimestamps(KERNELS[kernel].stage) });
        pass.setPipeline(this.compiled.get(kernel)!);
        pass.setBindGroup(0, this.bindGroup);
        pass.dispatchWorkgroups(workgroups);
        pass.end();
      }
    });
  }

  /** Waits for all that was submitted, and passes the first `words` of a buffer to `use`, which must not keep them. */
  async read<Result>(name: BufferName, words: number, use: (bytes: ArrayBuffer) => Result): Promise<Result> {
    const started = performance.now();
    const result = await this.download(name, 4 * words, use);
    this.longestWait = Math.max(this.longestWait, (performance.now() - started) / 1000);
    if (this.costs) this.costs.busBytes += 4 * words;
    await this.collectTimes();
    return result;
  }

  destroy(): void {
    for (const buffer of this.buffers.values()) buffer.destroy();
    this.buffers.clear();
    this.timestamps?.destroy();
    this.timestamps = undefined;
  }

  private buffer(name: BufferName): GPUBuffer {
    const buffer = this.buffers.get(name);
    if (!buffer) throw new Error('the back end is closed');
    return buffer;
  }

  private async grow(sizes: Record<BufferName, number>): Promise<boolean> {
    const wanted = Object.entries(sizes) as [BufferName, number][];
    const tooSmall = wanted.filter(([name, size]) => (this.buffers.get(name)?.size ?? 0) < size);
    if (tooSmall.length === 0) return false;
    this.device.pushErrorScope('out-of-memory');
    for (const [name, size] of tooSmall) {
      this.buffers.get(name)?.destroy();
      const usage = USAGES[name] ?? Usage.storage | Usage.copySource | Usage.copyTarget;
      this.buffers.set(name, this.device.createBuffer({ label: name, size, usage }));
    }
    const error = await this.device.popErrorScope();
    if (!error) return true;
    this.destroy();
    throw new OutOfMemoryError(`the GPU is out of memory: ${error.message}`);
  }

  private submit(record: (encoder: GPUCommandEncoder) => void): void {
    this.device.pushErrorScope('validation');
    try {
      const encoder = this.device.createCommandEncoder();
      record(encoder);
      this.device.queue.submit([encoder.finish()]);
    } finally {
      // A scope only fails with the device, and the next read reports that.
      this.errors.push(this.device.popErrorScope().catch(() => null));
    }
  }

  private async download<Result>(
    name: BufferName,
    bytes: number,
    use: (bytes: ArrayBuffer) => Result,
  ): Promise<Result> {
    const readback = this.buffer('readback');
    this.submit((encoder) => encoder.copyBufferToBuffer(this.buffer(name), 0, readback, 0, bytes));
    const [errors] = await Promise.all([Promise.all(this.errors.splice(0)), readback.mapAsync(MAP_READ, 0, bytes)]);
    try {
      const error = errors.find(Boolean);
      if (error) throw new Error(`WebGPU refused a command: ${error.message.split('\n')[0]}`);
      return use(readback.getMappedRange(0, bytes));
    } finally {
      readback.unmap();
    }
  }

  private nextTimestamps(stage: string): GPUComputePassTimestampWrites | undefined {
    if (!this.costs || !this.timestamps) return undefined;
    const index = 2 * (this.timedStages.push(stage) - 1);
    return { querySet: this.timestamps, beginningOfPassWriteIndex: index, endOfPassWriteIndex: index + 1 };
  }

  private async collectTimes(): Promise<void> {
    const stages = this.timedStages.splice(0);
    if (stages.length === 0) return;
    this.submit((encoder) =>
      encoder.resolveQuerySet(this.timestamps!, 0, 2 * stages.length, this.buffer('timestamps'), 0),
    );
    await this.download('timestamps', 16 * stages.length, (bytes) => {
      const nanoseconds = new BigUint64Array(bytes);
      stages.forEach((stage, i) =>
        addStageTime(this.costs!, stage, Number(nanoseconds[2 * i + 1] - nanoseconds[2 * i]) / 1e9),
      );
    });
  }
}
