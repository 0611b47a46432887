import { InputError, say } from '../../options/errors.js';
import { closedError } from '../runner.js';
import type { EngineOptions } from '../settings.js';
import {
  type BatchReport,
  type Binding,
  BINDINGS,
  type BufferSizes,
  COMPUTE_STAGE,
  HEADERS_BYTES,
  LENGTHS_BYTES,
  MAP_READ,
  PARAMS_BYTES,
  readReport,
  TOTALS_BYTES,
  Usage,
} from './buffers.js';
import { describeAdapter } from './device.js';
import type { Meter } from './instruments.js';
import { Kernel, type Params } from './kernel.js';
import { ARENA, arenaOffset, nextAllocation } from './memory.js';
import { Program } from './program.js';

/** Dispatches in one submission, each with its own parameters. */
const PARAMS_SLOTS = 128;

const LOOPS_CUT = say`this GPU's driver ends long loops early, as Mesa's llvmpipe does, so it cannot run a code or list this large: use {backend cpu}, or another adapter`;

type BufferName = Binding | 'arena' | 'readback';

const STORAGE = Usage.storage | Usage.copySource | Usage.copyTarget;
const USAGES: Record<string, number> = {
  params: Usage.uniform | Usage.copyTarget,
  lengths: Usage.uniform | Usage.copyTarget,
  readback: Usage.mapRead | Usage.copyTarget,
};

/** Compiles each kernel once. All share one bind group layout. */
export class Pipelines {
  readonly bindGroupLayout: GPUBindGroupLayout;
  private readonly layout: GPUPipelineLayout;
  private readonly compiled = new Map<string, Promise<GPUComputePipeline>>();

  constructor(
    private readonly device: GPUDevice,
    private readonly changes: Pick<EngineOptions, 'sloppy' | 'countBytes'>,
  ) {
    const entries = BINDINGS.map((name, binding): GPUBindGroupLayoutEntry => {
      const type = name in USAGES ? 'uniform' : name === 'tables' ? 'read-only-storage' : 'storage';
      return { binding, visibility: COMPUTE_STAGE, buffer: { type, hasDynamicOffset: name === 'params' } };
    });
    this.bindGroupLayout = device.createBindGroupLayout({ entries });
    this.layout = device.createPipelineLayout({ bindGroupLayouts: [this.bindGroupLayout] });
  }

  get({ stage, source }: Kernel): Promise<GPUComputePipeline> {
    if (!this.compiled.has(source)) this.compiled.set(source, this.compile(stage.kernel, source));
    return this.compiled.get(source)!;
  }

  private async compile(entryPoint: string, source: string): Promise<GPUComputePipeline> {
    const { device, layout, changes } = this;
    let code = `const DIVIDES_EXACTLY = ${describeAdapter(device.adapterInfo).software && !changes.sloppy};\n${source}`;
    if (changes.sloppy || changes.countBytes)
      code = await (await import('./instruments.js')).changedShader(device, code, changes);
    const module = device.createShaderModule({ label: entryPoint, code });
    const error = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
    if (!error)
      return device.createComputePipelineAsync({ label: entryPoint, layout, compute: { module, entryPoint } });
    const line = code.split('\n')[error.lineNum - 1]?.trim();
    throw new Error(`the ${entryPoint} kernel does not compile: ${error.message}, in "${line}"`);
  }
}

/** What the scheduler asks of a workspace. `bench` gives it one that only counts. */
export type Commands = Omit<Workspace, 'meter' | 'destroy'>;

/**
 * The buffers of one batch on a device. They grow and are reused. Commands are held back and submitted together. They run
 * in order, and only reading waits.
 */
export class Workspace {
  meter?: Meter;
  private readonly buffers = new Map<string, GPUBuffer>();
  private compiled = new Map<Kernel, GPUComputePipeline>();
  private bindGroup!: GPUBindGroup;
  private program?: Program;
  private errors: Promise<GPUError | null>[] = [];
  private commands: ((encoder: GPUCommandEncoder) => void)[] = [];
  private readonly params = new ArrayBuffer(PARAMS_SLOTS * PARAMS_BYTES);
  private paramsUsed = 0;
  private started = 0;
  private pausedAt = -Infinity;
  private reads = 0;
  private shortestWait = Infinity;

  constructor(
    private readonly device: GPUDevice,
    private readonly pipelines: Pipelines,
    private readonly readBackDelay?: number,
  ) {}

  /**
   * Compiles, allocates and zeroes the totals. Returns the device's refusal, if it lacks the memory.
   * @param mostBytes Buffers that earlier programs left are dropped sooner than pass this.
   */
  async prepare(program: Program, needed: BufferSizes, mostBytes: number): Promise<GPUError | void> {
    const { device, buffers, pipelines } = this;
    // A batch that failed may have left commands.
    [this.commands, this.paramsUsed] = [[], 0];
    const isNew = program !== this.program;
    this.program = undefined;
    if (isNew) {
      const compiling = [...program.kernels.keys()].map(
        async (kernel) => [kernel, await pipelines.get(kernel)] as const,
      );
      this.compiled = new Map(await Promise.all(compiling));
    }
    const sizeOf = (name: string): number => buffers.get(name)?.size ?? 0;
    const all = {
      ...nextAllocation(needed, sizeOf, mostBytes),
      params: this.params.byteLength,
      lengths: LENGTHS_BYTES,
    };
    const remade = Object.entries(all).filter(([name, size]) => sizeOf(name) !== size);
    if (remade.length > 0) {
      for (const [name] of remade) buffers.get(name)?.destroy();
      device.pushErrorScope('out-of-memory');
      for (const [label, size] of remade)
        buffers.set(label, device.createBuffer({ label, size, usage: USAGES[label] ?? STORAGE }));
      const lack = await device.popErrorScope();
      if (lack) {
        this.destroy();
        return lack;
      }
    }
    const entries = BINDINGS.map((name, binding) => ({ binding, resource: this.resource(name, needed) }));
    this.bindGroup = device.createBindGroup({ layout: pipelines.bindGroupLayout, entries });
    if (isNew || remade.length > 0) this.upload('tables', 0, program.tables.words());
    this.clear(LENGTHS_BYTES, TOTALS_BYTES);
    [this.program, this.started, this.reads] = [program, performance.now(), 0];
  }

  dispatch(kernel: Kernel, params: Params, workgroups: number): void {
    if (this.paramsUsed === this.params.byteLength) this.submit();
    const paramsAt = this.paramsUsed;
    kernel.packParams(params, this.params, paramsAt);
    this.paramsUsed += PARAMS_BYTES;
    this.commands.push((encoder) => {
      const pass = encoder.beginComputePass({ timestampWrites: this.meter?.timePass(kernel.stage.costs) });
      pass.setPipeline(this.compiled.get(kernel)!);
      pass.setBindGroup(0, this.bindGroup, [paramsAt]);
      pass.dispatchWorkgroups(workgroups);
      pass.end();
    });
  }

  /** Ends a submission. */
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

  /** Ends a submission, and waits until all before it are done. Returns the seconds since the last pause ended. */
  async pause(): Promise<number> {
    const earlier = this.device.queue.onSubmittedWorkDone();
    this.submit();
    await this.waitFor(earlier);
    const last = this.pausedAt;
    this.pausedAt = performance.now();
    return (this.pausedAt - last) / 1000;
  }

  clearQueue(queue: number): void {
    this.clear(4 * queue, 4);
  }

  /** Lets later dispatches see the queues' lengths as they are now. */
  publishQueues(): void {
    this.copy('queues', 'lengths', 0, LENGTHS_BYTES);
  }

  writeExchange(records: Uint32Array, firstWord: number): void {
    this.submit();
    this.upload('exchange', 4 * firstWord, records);
  }

  /** Passes the first words of a buffer and the batch's report to `use`, which must not keep the words. */
  async read<Result>(
    buffer: 'exchange' | 'outcomes',
    count: number,
    use: (words: Uint32Array, report: BatchReport) => Result,
  ): Promise<Result> {
    const [readback, bytes, asked] = [this.buffer('readback'), HEADERS_BYTES + 4 * count, performance.now()];
    this.copy('queues', 'readback', 0, HEADERS_BYTES);
    if (count > 0) this.copy(buffer, 'readback', HEADERS_BYTES, 4 * count);
    this.submit();
    const errors = await this.waitFor(Promise.all([...this.errors.splice(0), readback.mapAsync(MAP_READ, 0, bytes)]));
    this.reads++;
    this.shortestWait = Math.min(this.shortestWait, performance.now() - asked);
    if (this.meter) this.meter.costs.busBytes += bytes;
    try {
      const error = errors.find(Boolean);
      if (error) throw new Error(`WebGPU refused a command: ${error.message.split('\n')[0]}`);
      const words = new Uint32Array(readback.getMappedRange(0, bytes));
      const report = readReport(words);
      if (report.totals.loopsCut) throw new InputError(LOOPS_CUT);
      return use(words.subarray(HEADERS_BYTES / 4), report);
    } finally {
      readback.unmap();
    }
  }

  /** Seconds since {@link prepare}: all of them, and the shortest delay that a read-back has had, for each one. */
  times(): { elapsed: number; delayed: number } {
    return { elapsed: (performance.now() - this.started) / 1000, delayed: (this.reads * this.shortestWait) / 1000 };
  }

  destroy(): void {
    for (const buffer of this.buffers.values()) buffer.destroy();
    this.buffers.clear();
  }

  private buffer(name: BufferName): GPUBuffer {
    if (!this.buffers.has(name)) throw closedError();
    return this.buffers.get(name)!;
  }

  private resource(name: Binding, sizes: BufferSizes): GPUBufferBinding {
    if (name === 'params') return { buffer: this.buffer(name), size: PARAMS_BYTES };
    if (name === 'lengths' || !ARENA.includes(name)) return { buffer: this.buffer(name) };
    return { buffer: this.buffer('arena'), offset: arenaOffset(sizes, name), size: sizes[name] };
  }

  private clear(at: number, bytes: number): void {
    this.commands.push((encoder) => encoder.clearBuffer(this.buffer('queues'), at, bytes));
  }

  private copy(from: BufferName, to: BufferName, at: number, bytes: number): void {
    this.commands.push((encoder) => encoder.copyBufferToBuffer(this.buffer(from), 0, this.buffer(to), at, bytes));
  }

  private upload(name: BufferName, at: number, { buffer, byteOffset, byteLength }: Uint32Array): void {
    this.device.queue.writeBuffer(this.buffer(name), at, buffer, byteOffset, byteLength);
    if (this.meter && name !== 'tables') this.meter.costs.busBytes += byteLength;
  }

  private async waitFor<Result>(device: Promise<Result>): Promise<Result> {
    const result = await device;
    if (this.readBackDelay) await new Promise((resolve) => setTimeout(resolve, this.readBackDelay));
    return result;
  }
}
