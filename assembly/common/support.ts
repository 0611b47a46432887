// What src/engine/cpu/machine.ts needs of an instance beside its kernels.

export { frameIndices, setKey } from './random';

/** The first byte that the kernels do not use themselves. */
export const heapStart = __heap_base;

/** Copies `count` positions of one frame into another group. Each address includes its lane. */
export function copyLane(from: usize, to: usize, count: usize): void {
  for (let at: usize = 0; at < count * LANES; at += LANES) store<u32>(to + at, load<u32>(from + at));
}
