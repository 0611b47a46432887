// The CPU back end's hot loops, in AssemblyScript. src/cpu/kernels.ts declares them for TypeScript.
export { bitErrors, check, drawMessage, encode } from './bits';
export {
  drawPieces,
  drawSinusoid,
  fillNoise,
  intrinsicFromNoise,
  intrinsicScaled,
  softOutputs,
  transmit,
  trustDecision,
} from './channel';
export { hmm } from './hmm';
export { listDecode } from './list';
export { draw, drawn, frameIndices, setKey } from './random';
export { genieErrors, scan, successiveCancellation } from './scan';
export { configure, copyLane } from './setup';
export { correlate, squaredNoise } from './window';

/** The first byte that the kernels do not use themselves. */
export const heapStart = __heap_base;
