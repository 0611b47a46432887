// Buffers that go to a worker and back. A new one costs more in page faults than all that is done to it, so they are reused.

/**
 * Shared memory, where the page may have it. A buffer that is handed over counts as newly allocated each time it arrives,
 * and the collections that this sets off cost a seventh of a fast decoder's time.
 */
export const IS_SHARED = typeof SharedArrayBuffer === 'function';

/** Each use has its own, since their sizes differ. */
const spare: Record<'values' | 'results', WeakRef<ArrayBufferLike>[]> = { values: [], results: [] };

/** At least so many bytes, of any content. */
export function takeBuffer(bytes: number, use: keyof typeof spare): ArrayBufferLike {
  while (spare[use].length > 0) {
    const buffer = spare[use].pop()!.deref();
    if (buffer && buffer.byteLength >= bytes) return buffer;
  }
  return IS_SHARED ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
}

export const giveBack = (buffer: ArrayBufferLike, use: keyof typeof spare): void =>
  void spare[use].push(new WeakRef(buffer));

/** What a message with these arrays must hand over. */
export const buffersOf = (arrays: ArrayBufferView[]): ArrayBuffer[] =>
  [...new Set(arrays.map(({ buffer }) => buffer))].filter((buffer) => buffer instanceof ArrayBuffer);
