// Buffers that go to a worker and back. A new one costs more in page faults than all that is done to it, so they are reused.

/**
 * Shared memory, where the page may have it. A buffer that is handed over counts as newly allocated each time it arrives,
 * and the collections that this sets off cost a seventh of a fast decoder's time.
 */
const Memory = globalThis.SharedArrayBuffer ?? ArrayBuffer;

const spare: WeakRef<ArrayBufferLike>[] = [];

/** At least so many bytes, of any content. */
export function takeBuffer(bytes: number): ArrayBufferLike {
  while (spare.length > 0) {
    const buffer = spare.pop()!.deref();
    if (buffer && buffer.byteLength >= bytes) return buffer;
  }
  return new Memory(bytes);
}

export const giveBack = (buffer: ArrayBufferLike): void => void spare.push(new WeakRef(buffer));

/** What a message with these arrays must hand over. */
export const buffersOf = (arrays: ArrayBufferView[]): ArrayBuffer[] =>
  [...new Set(arrays.map(({ buffer }) => buffer))].filter((buffer) => buffer instanceof ArrayBuffer);
