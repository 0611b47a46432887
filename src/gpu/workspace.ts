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
/** Runs in one submission, each with its own parameters. */
const PARAMS_SLOTS = 8;

type BufferName = (typeof BINDINGS)[number] | 'readback' | 'timestamps';

const USAGES: Partial<Record<BufferName, number>> = {
  params: Usage.uniform | Usage.copyTarget,
  readback: Usage.mapRead | Usage.copyTarget,
  timestamps: Usage.queryResolve | Usage.copySource,
};

export class OutOfMemoryError extends Error {}

/**
 * The buffers of one batch in flight, and the commands that use them. Buffers grow and are reused. Commands wait for the
 * next read or write and go together, because a submission costs more than a late round's few frames.
 */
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
  private commands: ((encoder: GPUCommandEncoder) => void)[] = [];
  private readonly params = new ArrayBuffer(PARAMS_SLOTS * PARAMS_BYTES);
  private paramsUsed = 0;

  constructor(
    private readonly device: GPUDevice,
    private readonly pipelines: Pipelines,
  ) {}

  async prepare(plan: Plan, kernels: KernelName[], sizes: BufferSizes, costs?: Costs): Promise<void> {
    // A batch that failed may have left commands.
    [this.commands, this.paramsUsed] = [[], 0];
    if (plan !== this.plan) this.compiled.clear();
    const missing = kernels.filter((kernel) => !this.compiled.has(kernel));
    await Promise.all(
      missing.map(async (kernel) => this.compiled.set(kernel, await this.pipelines.get(kernel, plan.variant))),
    );
    const timestamps = 16 * MAX_TIMED_PASSES;
    const readback = Math.max(sizes.exchange, sizes.words, sizes.outcomes, timestamps);
    const grown = await this.grow({ ...sizes, params: this.params.byteLength, readback, timestamps });
    if (grown) {
      const entries = BINDINGS.map((name, binding) => ({
        binding,
        resource: { buffer: this.buffer(name), ...(name === 'params' && { size: PARAMS_BYTES }) },
      }));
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
    this.submit();
    this.upload(name, 4 * firstWord, values.buffer, values.byteOffset, values.byteLength);
  }

  /** Zeroes the first `words` of a buffer. */
  clear(name: BufferName, words: number): void {
    this.commands.push((encoder) => encoder.clearBuffer(this.buffer(name), 0, 4 * words));
  }

  /** Queues kernels that share their parameters. At most {@link MAX_TIMED_PASSES} may run between two reads. */
  run(kernels: KernelName[], params: Params, workgroups: number): void {
    if (this.paramsUsed === this.params.byteLength) this.submit();
    const paramsAt = this.paramsUsed;
    packParams(params, new DataView(this.params, paramsAt, PARAMS_BYTES));
    this.paramsUsed += PARAMS_BYTES;
    this.commands.push((encoder) => {
      for (const kernel of kernels) {
        const pass = encoder.beginComputePass({ timestampWrites: this.nextTimestamps(KERNELS[kernel].stage) });
        pass.setPipeline(this.compiled.get(kernel)!);
        pass.setBindGroup(0, this.bindGroup, [paramsAt]);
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

  private upload(name: BufferName, at: number, source: ArrayBuffer, from: number, bytes: number): void {
    this.device.queue.writeBuffer(this.buffer(name), at, source, from, bytes);
    if (this.costs) this.costs.busBytes += bytes;
  }

  private submit(): void {
    if (this.commands.length === 0) return;
    if (this.paramsUsed > 0) this.upload('params', 0, this.params, 0, this.paramsUsed);
    this.paramsUsed = 0;
    this.device.pushErrorScope('validation');
    try {
      const encoder = this.device.createCommandEncoder();
      for (const record of this.commands.splice(0)) record(encoder);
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
    this.commands.push((encoder) => encoder.copyBufferToBuffer(this.buffer(name), 0, readback, 0, bytes));
    this.submit();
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
    this.commands.push((encoder) =>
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
