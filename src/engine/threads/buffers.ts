// Buffers that go to a worker and back. A new one costs more in page faults than all that is done to it, so they are reused.

/**
 * Shared memory, where the page may have it. A buffer that is handed over counts as newly allocated each time it arrives,
 * and the collections that this sets off cost a seventh of a fast decoder's time.
 */
export const IS_SHARED = typeof SharedArrayBuffer === 'function';

/**
 * By their sizes, which are powers of two. They are kept until threads end: a shared buffer that is dropped lasts until
 * every thread that saw it has collected its garbage, so new ones would pile up.
 */
let spare: Record<number, ArrayBufferLike[]> = {};

/** At least so many bytes, of any content. */
export function takeBuffer(bytes: number): ArrayBufferLike {
  const size = 2 ** Math.ceil(Math.log2(bytes));
  return spare[size]?.pop() ?? (IS_SHARED ? new SharedArrayBuffer(size) : new ArrayBuffer(size));
}

export const giveBack = (buffer: ArrayBufferLike): void => void (spare[buffer.byteLength] ??= []).push(buffer);
export const dropSpareBuffers = (): void => void (spare = {});

/** What a message with these arrays must hand over. */
export const buffersOf = (arrays: ArrayBufferView[]): ArrayBuffer[] =>
  [...new Set(arrays.map(({ buffer }) => buffer))].filter((buffer) => buffer instanceof ArrayBuffer);
