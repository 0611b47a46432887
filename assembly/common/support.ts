// What src/engine/cpu/machine.ts needs of an instance beside its kernels.

export { frameIndices, setKey } from './random';

/** The first byte that the kernels do not use themselves. */
export const heapStart = __heap_base;

/** Copies `count` words that lie so many bytes apart: one lane of a group to another, or to or from a plain array. */
export function copyWords(from: usize, fromStep: usize, to: usize, toStep: usize, count: usize): void {
  for (const end = to + count * toStep; to < end; from += fromStep, to += toStep) store<u32>(to, load<u32>(from));
}
