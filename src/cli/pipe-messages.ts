// A message is two 32-bit sizes, a header of JSON, and the bytes of its arrays. Each array stands in the header as
// { $array: its NumPy type, bytes }. All numbers are little-endian. python/w2scan/_node.py is the other end.
import { Socket, type SocketConstructorOpts } from 'node:net';
import { roundUp } from '../engine/plan/regions.js';

/** The memory of a message is kept this long for the next, since new memory costs more than filling it. */
const KEPT_MS = 5000;

export function writeMessage(message: object): void {
  const arrays: Uint8Array[] = [];
  const header = Buffer.from(
    JSON.stringify(message, (_, value: unknown) => {
      if (!ArrayBuffer.isView(value)) return value;
      arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      return { $array: value.constructor.name.replace('Array', '').toLowerCase(), bytes: value.byteLength };
    }),
  );
  const sizes = Uint32Array.of(
    header.length,
    arrays.reduce((sum, { length }) => sum + length, 0),
  );
  process.stdout.cork();
  for (const part of [new Uint8Array(sizes.buffer), header, ...arrays]) process.stdout.write(part);
  process.stdout.uncork();
}

/** Coming in, the header and each array are padded to whole words, and the arrays are float32 or uint8. */
function parseMessage(body: Buffer, headerBytes: number): unknown {
  let at = headerBytes;
  return JSON.parse(body.toString('utf8', 0, headerBytes), (_, value) => {
    if (!value?.$array) return value;
    const Type = value.$array === 'uint8' ? Uint8Array : Float32Array;
    const array = new Type(body.buffer as ArrayBuffer, at, value.bytes / Type.BYTES_PER_ELEMENT);
    at += roundUp(value.bytes, 4);
    return array;
  });
}

/** Reads stdin straight into the memory that a message's arrays are views of. The next message overwrites them. */
export function readMessages(onMessage: (message: unknown) => void): Socket {
  const sizes = Buffer.alloc(8);
  let [memory, part, filled] = [new ArrayBuffer(0), sizes, 0];
  const forgetting = setTimeout(() => (memory = new ArrayBuffer(0)), KEPT_MS).unref();
  function callback(count: number): boolean {
    if ((filled += count) < part.length) return true;
    filled = 0;
    if (part === sizes) {
      const bytes = sizes.readUInt32LE(0) + sizes.readUInt32LE(4);
      // With room to spare, as the next header may be longer.
      if (memory.byteLength < bytes) memory = new ArrayBuffer(roundUp(bytes, 2 ** 16));
      forgetting.refresh();
      part = Buffer.from(memory, 0, bytes);
    } else {
      onMessage(parseMessage(part, sizes.readUInt32LE(0)));
      part = sizes;
    }
    return true;
  }
  const onread = { buffer: () => part.subarray(filled), callback };
  return new Socket({ fd: 0, readable: true, writable: false, onread } as SocketConstructorOpts);
}
