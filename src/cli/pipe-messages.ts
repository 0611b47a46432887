import type { Readable } from 'node:stream';

// A message is two 32-bit sizes, a header of JSON, and the bytes of its arrays. Each array stands in the header as
// { $array: its NumPy type, bytes }. All numbers are little-endian.

const SIZES_BYTES = 8;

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
  process.stdout.write(Buffer.concat([new Uint8Array(sizes.buffer), header, ...arrays]));
}

/** Arrays that come in are all float32. */
function parseMessage(bytes: Buffer): unknown {
  let at = SIZES_BYTES + bytes.readUInt32LE(0);
  return JSON.parse(bytes.toString('utf8', SIZES_BYTES, at), (_, value) => {
    if (!value?.$array) return value;
    const start = bytes.byteOffset + at;
    at += value.bytes;
    return new Float32Array(bytes.buffer.slice(start, start + value.bytes));
  });
}

/** Resolves when the input ends. */
export function readMessages(input: Readable, onMessage: (message: unknown) => void): Promise<void> {
  let chunks: Buffer[] = [];
  let [held, needed] = [0, SIZES_BYTES];
  input.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    for (held += chunk.length; held >= needed;) {
      const bytes = Buffer.concat(chunks);
      needed = SIZES_BYTES + bytes.readUInt32LE(0) + bytes.readUInt32LE(4);
      if (held < needed) return;
      onMessage(parseMessage(bytes));
      [chunks, held, needed] = [[bytes.subarray(needed)], held - needed, SIZES_BYTES];
    }
  });
  return new Promise((resolve) => input.once('end', resolve).once('close', resolve));
}
