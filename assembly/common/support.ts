// What src/engine/cpu/machine.ts needs of an instance beside its kernels.

export { frameIndices, setKey } from './random';

/** The first byte that the kernels do not use themselves. */
export const heapStart = __heap_base;

/** Copies `count` positions of one frame into another group. Each address includes its lane. */
export function copyLane(from: usize, to: usize, count: usize): void {
  for (let at: usize = 0; at < count * LANES; at += LANES) store<u32>(to + at, load<u32>(from + at));
}

/** From a plain array into a lane. */
export function fillLane(from: usize, to: usize, count: usize): void {
  const end = from + 4 * count;
  for (; from + 16 <= end; from += 16, to += 4 * LANES) {
    store<u32>(to, load<u32>(from));
    store<u32>(to, load<u32>(from, 4), 16);
    store<u32>(to, load<u32>(from, 8), 32);
    store<u32>(to, load<u32>(from, 12), 48);
  }
  for (; from < end; from += 4, to += LANES) store<u32>(to, load<u32>(from));
}

/** The reverse, in whole vectors. */
export function readLane(from: usize, to: usize, count: usize): void {
  for (const end = to + 4 * count; to < end; from += 4 * LANES, to += 16)
    v128.store(to, inline.always(gather(from, from + LANES, from + 2 * LANES, from + 3 * LANES)));
}
