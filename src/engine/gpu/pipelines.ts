import { describeAdapter } from './adapter.js';
import { BINDINGS } from './buffers.js';
import { countingSource } from './count-bytes.js';
import type { Kernel } from './kernel.js';
import { sloppySource, type Sloppiness } from './sloppy.js';

// WebGPU's flags, spelled out because a caller's own device may come without the globals that name them.
const COMPUTE_STAGE = 0x4;

/** What tests and benchmarks do to every shader. */
export interface ShaderChanges {
  sloppy?: Sloppiness;
  countBytes?: boolean;
}

/** Compiles each kernel once. All share one bind group layout. */
export class Pipelines {
  readonly bindGroupLayout: GPUBindGroupLayout;
  private readonly layout: GPUPipelineLayout;
  private readonly compiled = new Map<string, Promise<GPUComputePipeline>>();

  constructor(
    private readonly device: GPUDevice,
    private readonly changes: ShaderChanges,
  ) {
    this.bindGroupLayout = device.createBindGroupLayout({
      entries: BINDINGS.map((name, binding) => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer:
          name === 'params'
            ? { type: 'uniform', hasDynamicOffset: true }
            : { type: name === 'tables' ? 'read-only-storage' : 'storage' },
      })),
    });
    this.layout = device.createPipelineLayout({ bindGroupLayouts: [this.bindGroupLayout] });
  }

  get({ entryPoint, source }: Kernel): Promise<GPUComputePipeline> {
    if (!this.compiled.has(source)) this.compiled.set(source, this.compile(entryPoint, source));
    return this.compiled.get(source)!;
  }

  private async compile(entryPoint: string, source: string): Promise<GPUComputePipeline> {
    const { sloppy, countBytes } = this.changes;
    const dividesExactly = describeAdapter(this.device.adapterInfo).software && !sloppy;
    const plain = `const DIVIDES_EXACTLY = ${dividesExactly};\n${countBytes ? countingSource(source) : source}`;
    const code = sloppy ? await sloppySource(this.device, plain, sloppy) : plain;
    const module = this.device.createShaderModule({ label: entryPoint, code });
    const error = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
    if (error) {
      const line = code.split('\n')[error.lineNum - 1]?.trim();
      throw new Error(`the ${entryPoint} kernel does not compile: ${error.message}, in "${line}"`);
    }
    return this.device.createComputePipelineAsync({
      label: entryPoint,
      layout: this.layout,
      compute: { module, entryPoint },
    });
  }
}
