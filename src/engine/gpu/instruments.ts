// What tests and benchmarks do to a GPU's work. It is loaded only when one of them asks.
import type { Costs } from '../backend.js';
import type { EngineOptions } from '../settings.js';
import { addStageTime } from '../tally.js';
import { MAP_READ, TOTALS, Usage } from './buffers.js';

/** Rewrites what stands in the brackets that each match opens. It starts from the end, so inner ones come first. */
function rewriteEach(
  code: string,
  opening: RegExp,
  rewrite: (inside: string, match: RegExpExecArray, after: string) => string,
): string {
  for (const match of [...code.matchAll(opening)].reverse()) {
    const start = match.index + match[0].length;
    let end = start;
    for (let depth = 1; depth > 0; end++) depth += { '(': 1, '[': 1, ')': -1, ']': -1 }[code[end]] ?? 0;
    const after = code.slice(end);
    code = code.slice(0, match.index) + rewrite(code.slice(start, end - 1), match, after) + after;
  }
  return code;
}

const COUNTER = `
var<private> bytesMoved: u32;
fn counted(bytes: u32, index: u32) -> u32 { bytesMoved += bytes; return index; }
fn reportBytes() { addToTotal(${TOTALS.indexOf('bytesMoved')}, bytesMoved); }`;

/**
 * Makes a shader count the bytes that it loads from and stores to writable storage arrays. Registers, workgroup memory and
 * read-only tables are free, and no cache is assumed. Its entry point must end by confirming its loops.
 */
function counting(code: string): string {
  for (const [, name, type] of code.matchAll(/var<storage, read_write> (\w+): array<(.+)>;/g)) {
    const elementBytes = 4 * Number(/(?:vec|, )(\d)/.exec(type)?.[1] ?? 1);
    code = rewriteEach(code, new RegExp(`(?<![\\w.])${name}\\[`, 'g'), (index, _, after) => {
      const isComponent = /^(\[|\.[xyzw]\b)/.test(after);
      return `${name}[counted(${isComponent ? 4 : elementBytes}u, u32(${index}))]`;
    });
  }
  return code.replace('confirmLoops(); }', 'confirmLoops(); reportBytes(); }') + COUNTER;
}

async function firstError(device: GPUDevice, code: string): Promise<GPUCompilationMessage | undefined> {
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code });
  const [{ messages }] = await Promise.all([module.getCompilationInfo(), device.popErrorScope()]);
  return messages.find(({ type }) => type === 'error');
}

/**
 * Makes a shader's arithmetic about as wrong as WGSL allows (section 15.7 of its specification), always in one direction.
 * A software adapter divides exactly, so without this no test would see what a real card may do.
 */
async function madeSloppy(device: GPUDevice, code: string, sign: '+' | '-'): Promise<string> {
  const factor = ` * (1 ${sign} 0x1p-23f)`;
  // A power may be off by 3 + 2|x| units in the last place, and a logarithm by 2⁻²¹ or 3 units.
  const withCalls = rewriteEach(code, /\b(exp2?|log2?)\(/g, (x, [, name]) =>
    name.startsWith('exp')
      ? `(${name}((${x})${factor}) * (1 ${sign} 0x1p-22f))`
      : `(${name}(${x})${factor} ${sign} 0x1p-21f)`,
  );
  // Constants and quotients of literals are the compiler's own work. Every other division gets the factor.
  const lines = withCalls
    .split('\n')
    .map((line) => (/^\s*const /.test(line) ? line : line.replace(/(?<!\b\d[\d.]*) \/ | \/ (?!\d)/g, `${factor}$&`)));
  // The compiler refuses it for integers, which tells where to take it out again.
  for (let error; (error = await firstError(device, lines.join('\n')));) {
    const line = lines[error.lineNum - 1];
    const within = line.slice(0, error.linePos - 1 + error.length).lastIndexOf(factor);
    const at = within >= 0 ? within : line.indexOf(factor);
    if (at < 0) throw new Error(`a kernel cannot be made sloppy: ${error.message}, in "${line.trim()}"`);
    lines[error.lineNum - 1] = line.slice(0, at) + line.slice(at + factor.length);
  }
  return lines.join('\n');
}

export async function changedShader(device: GPUDevice, source: string, changes: EngineOptions): Promise<string> {
  const plain = source.replace(/\/\/.*/g, '');
  const code = changes.countBytes ? counting(plain) : plain;
  return changes.sloppy ? madeSloppy(device, code, changes.sloppy === 'high' ? '+' : '-') : code;
}

/** WebGPU allows a query set 4096 timestamps, and each pass takes two. */
const PASSES_PER_SET = 2048;

/** Adds one job's traffic to its costs and, where the device has timestamps, the time of each stage. */
export class Meter {
  private readonly sets: { querySet: GPUQuerySet; stages: string[] }[] = [];

  constructor(
    private readonly device: GPUDevice,
    readonly costs: Costs,
  ) {}

  timePass(stage: string): GPUComputePassTimestampWrites | undefined {
    if (!this.device.features.has('timestamp-query')) return undefined;
    if ((this.sets.at(-1)?.stages.length ?? PASSES_PER_SET) === PASSES_PER_SET) {
      const querySet = this.device.createQuerySet({ type: 'timestamp', count: 2 * PASSES_PER_SET });
      this.sets.push({ querySet, stages: [] });
    }
    const { querySet, stages } = this.sets.at(-1)!;
    const index = 2 * (stages.push(stage) - 1);
    return { querySet, beginningOfPassWriteIndex: index, endOfPassWriteIndex: index + 1 };
  }

  async finish(): Promise<void> {
    const { device, costs } = this;
    for (const { querySet, stages } of this.sets) {
      const size = 16 * stages.length;
      const resolved = device.createBuffer({ size, usage: Usage.queryResolve | Usage.copySource });
      const readback = device.createBuffer({ size, usage: Usage.mapRead | Usage.copyTarget });
      const encoder = device.createCommandEncoder();
      encoder.resolveQuerySet(querySet, 0, 2 * stages.length, resolved, 0);
      encoder.copyBufferToBuffer(resolved, 0, readback, 0, size);
      device.queue.submit([encoder.finish()]);
      await readback.mapAsync(MAP_READ);
      const times = new BigUint64Array(readback.getMappedRange());
      // A device's clock may be reset between two timestamps. Such a pair says nothing.
      const secondsOf = (pass: number): number => Math.max(0, Number(times[2 * pass + 1] - times[2 * pass])) / 1e9;
      stages.forEach((stage, pass) => addStageTime(costs, stage, secondsOf(pass)));
      for (const used of [querySet, resolved, readback]) used.destroy();
    }
  }
}
