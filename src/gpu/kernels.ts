import type { Rule } from '../backend/decoders.js';

const SOURCES = import.meta.glob<string>('../../shaders/*.wgsl', { query: '?raw', import: 'default', eager: true });

export function shaderSource(name: string): string {
  return SOURCES[`../../shaders/${name}.wgsl`];
}

const ENCODE = ['random', 'bits', 'encode'];
const CHANNEL = ['random', 'intrinsic', 'channel'];
const EXCHANGE = ['intrinsic', 'exchange'];
const WINDOW = ['intrinsic', 'boxes', 'window'];

/** Each entry point, with the stage that its time counts towards and the files that follow the bindings and the rule. */
export const KERNELS = {
  drawMessage: { stage: 'draw', files: ENCODE },
  encode: { stage: 'draw', files: ENCODE },
  drawPieces: { stage: 'draw', files: CHANNEL },
  drawSinusoid: { stage: 'draw', files: CHANNEL },
  transmit: { stage: 'draw', files: CHANNEL },
  importSamples: { stage: 'exchange', files: EXCHANGE },
  importIntrinsic: { stage: 'exchange', files: EXCHANGE },
  exportRegion: { stage: 'exchange', files: EXCHANGE },
  exportStatistics: { stage: 'exchange', files: EXCHANGE },
  exportSoft: { stage: 'exchange', files: EXCHANGE },
  scan: { stage: 'scan', files: ['bits', 'steps', 'scan-block', 'scan'] },
  sc: { stage: 'sc', files: ['bits', 'steps', 'sc'] },
  listDecode: { stage: 'list', files: ['bits', 'steps', 'list'] },
  check: { stage: 'check', files: ['bits', 'check'] },
  correlate: { stage: 'statistics', files: ['intrinsic', 'boxes', 'correlate'] },
  searchWindow: { stage: 'window', files: WINDOW },
  applyWindow: { stage: 'window', files: WINDOW },
  mixBoxes: { stage: 'qp', files: ['boxes', 'box-mix'] },
  hmm: { stage: 'hmm', files: ['intrinsic', 'hmm'] },
  polarize: { stage: 'construct', files: ['construct'] },
  sumBitErrors: { stage: 'construct', files: ['construct'] },
} as const;
export type KernelName = keyof typeof KERNELS;

/** All that a kernel's source depends on. The code and the noise do not count: they are data. */
export interface Variant {
  rule: Rule;
  isBsc: boolean;
  listSize: number;
  /** Frames whose values are interleaved, and invocations in a workgroup. */
  tile: number;
  workgroupSize: number;
}

export function kernelSource(
  files: readonly string[],
  { rule, isBsc, listSize, tile, workgroupSize }: Variant,
): string {
  const constants = [`const TILE = ${tile}u;`, `const WORKGROUP_SIZE = ${workgroupSize}u;`];
  if (files.includes('intrinsic')) constants.push(`const IS_BSC = ${isBsc};`);
  if (files.includes('list')) constants.push(`const LIST_SIZE = ${listSize}u;`);
  return [...constants, ...['bindings', `rule-${rule}`, ...files].map(shaderSource)].join('\n');
}
