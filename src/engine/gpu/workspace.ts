import { InputError } from '../../options/errors.js';
import type { Costs } from '../backend.js';
import {
  BINDINGS,
  HEADERS_BYTES,
  indirectOffset,
  PARAMS_BYTES,
  QUEUE_HEADER,
  readReport,
  TOTALS_BYTES,
  type Binding,
  type BufferSizes,
  type Report,
} from './buffers.js';
import { OutOfMemoryError, type Commands } from './commands.js';
import type { Kernel, Params } from './kernel.js';
import { readBackBytes, totalBytes } from './memory.js';
import type { Pipelines } from './pipelines.js';
import type { Program } from './program.js';
import { StageTimer, TIMESTAMPS_BYTES } from './stage-timer.js';

// WebGPU's flags, spelled out because a caller's own device may come without the globals that name them.
const Usage = {
  mapRead: 0x1,
  copySource: 0x4,
  copyTarget: 0x8,
  uniform: 0x40,
  storage: 0x80,
  indirect: 0x100,
  queryResolve: 0x200,
};
const MAP_READ = 0x1;
/** Dispatches in one submission, each with its own parameters. */
const PARAMS_SLOTS = 128;

const LOOPS_CUT =
  "this GPU's driver ends long loops early, as Mesa's llvmpipe does, so it cannot run a code or list this large: use the CPU back end, or another adapter";

type BufferName = Binding | 'indirect' | 'readback' | 'timestamps';

const USAGES: Partial<Record<BufferName, number>> = {
  params: Usage.uniform | Usage.copyTarget,
  // A dispatch may not take its size from a buffer that it can write, so this is a copy of the queues' headers.
  indirect: Usage.indirect | Usage.copyTarget,
  readback: Usage.mapRead | Usage.copyTarget,
  timestamps: Usage.queryResolve | Usage.copySource,
};

/** The buffers of one batch on a device. They grow and are reused. Commands are held back, and submitted together. */
export class Workspace implements Commands {
  private readonly buffers = new Map<BufferName, GPUBuffer>();
  private sizes?: BufferSizes;
  private compiled = new Map<Kernel, GPUComputePipeline>();
  private bindGroup!: GPUBindGroup;
  private program?: Program;
  private costs?: Costs;
  private timer?: StageTimer;
  private errors: Promise<GPUError | null>[] = [];
  private commands: ((encoder: GPUCommandEncoder) => void)[] = [];
  private readonly params = new ArrayBuffer(PARAMS_SLOTS * PARAMS_BYTES);
  private paramsUsed = 0;
  private started = 0;
  private pausedAt = -Infinity;
  private reads = 0;
  private bytesMoved = 0;
  private shortestWait = Infinity;

  /** @param mostBytes Buffers that earlier programs left are dropped sooner than pass this. */
  constructor(
    private readonly device: GPUDevice,
    private readonly pipelines: Pipelines,
    private readonly mostBytes: number,
    private readonly readBackDelay: number,
  ) {}

  async prepare(program: Program, sizes: BufferSizes, costs?: Costs): Promise<void> {
    // A batch that failed may have left commands.
    [this.commands, this.paramsUsed, this.costs] = [[], 0, costs];
    this.timer?.reset();
    const isNew = program !== this.program;
    this.program = undefined;
    if (isNew) {
      const compiling = program.kernels.map(async (kernel) => [kernel, await this.pipelines.get(kernel)] as const);
      this.compiled = new Map(await Promise.all(compiling));
    }
    if ((await this.allocate(sizes)) || isNew) this.upload('tables', 0, program.tables.words);
    this.commands.push((encoder) =>
      encoder.clearBuffer(this.buffer('queues'), HEADERS_BYTES - TOTALS_BYTES, TOTALS_BYTES),
    );
    this.program = program;
    if (costs && this.device.features.has('timestamp-query')) this.timer ??= new StageTimer(this.device);
    [this.started, this.reads, this.bytesMoved] = [performance.now(), 0, 0];
  }

  dispatch(kernel: Kernel, params: Params, workgroups?: number): Promise<void> | void {
    if (this.paramsUsed === this.params.byteLength) this.submit();
    const paramsAt = this.paramsUsed;
    kernel.packParams(params, this.params, paramsAt);
    this.paramsUsed += PARAMS_BYTES;
    const timestampWrites = this.costs && this.timer?.next(kernel.stage.costs);
    this.commands.push((encoder) => {
      const pass = encoder.beginComputePass({ timestampWrites });
      pass.setPipeline(this.compiled.get(kernel)!);
      pass.setBindGroup(0, this.bindGroup, [paramsAt]);
      if (workgroups !== undefined) pass.dispatchWorkgroups(workgroups);
      else
        pass.dispatchWorkgroupsIndirect(this.buffer('indirect'), indirectOffset(params.queue, kernel.workgroup.frames));
      pass.end();
    });
    if (this.timer?.isFull) return this.collectTimes();
  }

  submit(): void {
    if (this.commands.length === 0) return;
    if (this.paramsUsed > 0) this.upload('params', 0, new Uint32Array(this.params, 0, this.paramsUsed / 4));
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

  async pause(): Promise<number> {
    const earlier = this.device.queue.onSubmittedWorkDone();
    this.submit();
    await earlier;
    await this.addDelay();
    const last = this.pausedAt;
    this.pausedAt = performance.now();
    return (this.pausedAt - last) / 1000;
  }

  clearQueue(queue: number): void {
    this.commands.push((encoder) =>
      encoder.clearBuffer(this.buffer('queues'), 4 * queue * QUEUE_HEADER, 4 * QUEUE_HEADER),
    );
  }

  publishQueues(): void {
    this.copy('queues', 'indirect', 0, HEADERS_BYTES);
  }

  writeExchange(records: Uint32Array<ArrayBuffer>, firstWord: number): void {
    this.submit();
    this.upload('exchange', 4 * firstWord, records);
  }

  async read<Result>(
    buffer: 'exchange' | 'outcomes',
    count: number,
    use: (words: Uint32Array, report: Report) => Result,
  ): Promise<Result> {
    await this.collectTimes();
    this.copy('queues', 'readback', 0, HEADERS_BYTES);
    if (count > 0) this.copy(buffer, 'readback', HEADERS_BYTES, 4 * count);
    if (this.costs) this.costs.busBytes += HEADERS_BYTES + 4 * count;
    return this.download(HEADERS_BYTES + 4 * count, (bytes) => {
      const words = new Uint32Array(bytes);
      const report = readReport(words);
      const { loopsCut, bytesMoved } = report.totals;
      if (loopsCut) throw new InputError(LOOPS_CUT);
      if (this.costs) this.costs.storageBytes += bytesMoved - this.bytesMoved;
      this.bytesMoved = bytesMoved;
      return use(words.subarray(HEADERS_BYTES / 4), report);
    });
  }

  times(): { elapsed: number; delayed: number } {
    return { elapsed: (performance.now() - this.started) / 1000, delayed: (this.reads * this.shortestWait) / 1000 };
  }

  destroy(): void {
    this.dropBuffers();
    this.timer?.destroy();
    this.timer = undefined;
  }

  private dropBuffers(): void {
    for (const buffer of this.buffers.values()) buffer.destroy();
    this.buffers.clear();
    this.sizes = undefined;
  }

  private buffer(name: BufferName): GPUBuffer {
    const buffer = this.buffers.get(name);
    if (!buffer) throw new Error('the back end is closed');
    return buffer;
  }

  /** True if any buffer is new. */
  private async allocate(needed: BufferSizes): Promise<boolean> {
    const larger = Object.entries(needed).map(([name, size]) => [
      name,
      Math.max(size, this.sizes?.[name as keyof BufferSizes] ?? 0),
    ]);
    let sizes: BufferSizes = Object.fromEntries(larger);
    if (totalBytes(sizes) > this.mostBytes) {
      this.dropBuffers();
      sizes = needed;
    }
    const small = { params: this.params.byteLength, indirect: HEADERS_BYTES, timestamps: TIMESTAMPS_BYTES };
    const wanted = Object.entries({
      ...sizes,
      ...small,
      readback: Math.max(readBackBytes(sizes), TIMESTAMPS_BYTES),
    }) as [BufferName, number][];
    const tooSmall = wanted.filter(([name, size]) => (this.buffers.get(name)?.size ?? 0) < size);
    if (tooSmall.length === 0) return false;
    for (const [name] of tooSmall) this.buffers.get(name)?.destroy();
    this.device.pushErrorScope('out-of-memory');
    for (const [name, size] of tooSmall) {
      const usage = USAGES[name] ?? Usage.storage | Usage.copySource | Usage.copyTarget;
      this.buffers.set(name, this.device.createBuffer({ label: name, size, usage }));
    }
    const error = await this.device.popErrorScope();
    if (error) {
      this.dropBuffers();
      throw new OutOfMemoryError(`the GPU is out of memory: ${error.message}`);
    }
    this.sizes = sizes;
    const entries = BINDINGS.map((name, binding) => ({
      binding,
      resource: { buffer: this.buffer(name), ...(name === 'params' && { size: PARAMS_BYTES }) },
    }));
    this.bindGroup = this.device.createBindGroup({ layout: this.pipelines.bindGroupLayout, entries });
    return true;
  }

  private copy(from: BufferName, to: BufferName, at: number, bytes: number): void {
    this.commands.push((encoder) => encoder.copyBufferToBuffer(this.buffer(from), 0, this.buffer(to), at, bytes));
  }

  private upload(name: BufferName, at: number, { buffer, byteOffset, byteLength }: Uint32Array<ArrayBuffer>): void {
    this.device.queue.writeBuffer(this.buffer(name), at, buffer, byteOffset, byteLength);
    if (this.costs && name !== 'tables') this.costs.busBytes += byteLength;
  }

  private async addDelay(): Promise<void> {
    if (this.readBackDelay > 0) await new Promise((resolve) => setTimeout(resolve, this.readBackDelay));
  }

  private async download<Result>(bytes: number, use: (bytes: ArrayBuffer) => Result): Promise<Result> {
    const readback = this.buffer('readback');
    const asked = performance.now();
    this.submit();
    const [errors] = await Promise.all([Promise.all(this.errors.splice(0)), readback.mapAsync(MAP_READ, 0, bytes)]);
    await this.addDelay();
    this.reads++;
    this.shortestWait = Math.min(this.shortestWait, performance.now() - asked);
    try {
      const error = errors.find(Boolean);
      if (error) throw new Error(`WebGPU refused a command: ${error.message.split('\n')[0]}`);
      return use(readback.getMappedRange(0, bytes));
    } finally {
      readback.unmap();
    }
  }

  private async collectTimes(): Promise<void> {
    const { timer, costs } = this;
    if (!timer?.passes || !costs) return;
    this.commands.push((encoder) => timer.resolve(encoder, this.buffer('timestamps')));
    this.copy('timestamps', 'readback', 0, 16 * timer.passes);
    await this.download(16 * timer.passes, (bytes) => timer.addTo(costs, new BigUint64Array(bytes)));
  }
}
