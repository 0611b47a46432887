import modules from '#built/kernels';
import type { Rule } from '../backend/decoders.js';

/** The exports of assembly/index.ts. Pointers are byte addresses, and `group` is that of a group's L₀. */
export interface Kernels {
  memory: WebAssembly.Memory;
  heapStart: WebAssembly.Global;
  bitErrors: WebAssembly.Global;
  frameIndices: WebAssembly.Global;
  drawn: WebAssembly.Global;
  // prettier-ignore
  configure(n: number, systematic: boolean, bsc: boolean, bitOfSlot: number, payloadMask: number,
    informationMask: number, crcRows: number, crcRowsEnd: number): void;
  setKey(k0: number, k1: number, k2: number, k3: number): void;
  draw(index: number, stream: number): void;
  drawMessage(group: number): void;
  encode(group: number): void;
  fillNoise(group: number, level: number): void;
  drawSinusoid(group: number, mean: number, depth: number, period: number): void;
  drawPieces(group: number, thresholds: number, states: number, stateCount: number): void;
  transmit(group: number): void;
  intrinsicScaled(group: number, scale: number): void;
  intrinsicFromNoise(group: number): void;
  scan(group: number, firstStep: number, endStep: number): void;
  successiveCancellation(group: number, firstStep: number, endStep: number): void;
  listDecode(group: number, lane: number, firstStep: number, endStep: number, size: number, work: number): void;
  check(group: number, isScan: boolean): number;
  squaredNoise(group: number): void;
  correlate(group: number, twiddles: number, shifts: number): void;
  trustDecision(group: number, llr: number): void;
  hmm(
    group: number,
    work: number,
    blind: boolean,
    given: number,
    levels: number,
    meanState: number,
    redraw: number,
  ): void;
  softOutputs(group: number): void;
  genieErrors(group: number): void;
  copyLane(from: number, to: number, count: number): void;
}

const compiled = new Map<Rule, WebAssembly.Module>();

/** A fresh instance, with memory of its own. */
export function instantiateKernels(rule: Rule): Kernels {
  let module = compiled.get(rule);
  if (!module) {
    module = new WebAssembly.Module(Uint8Array.from(atob(modules[rule]), (character) => character.charCodeAt(0)));
    compiled.set(rule, module);
  }
  return new WebAssembly.Instance(module).exports as unknown as Kernels;
}
