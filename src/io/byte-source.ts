import { InputError } from '../errors.js';

/** A file to read. Readers go through it more than once, and never hold all of it. */
export interface ByteSource {
  /** What errors call it. */
  name: string;
  size: number;
  /** Fewer bytes come back only at the end. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

const CHUNK_BYTES = 2 ** 20;

export function sourceOfBlob(blob: Blob, name: string): ByteSource {
  return {
    name,
    size: blob.size,
    read: async (offset, length) => new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer()),
  };
}

export function sourceOfBytes(bytes: Uint8Array, name: string): ByteSource {
  return { name, size: bytes.length, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

export function fileError(name: string, problem: string): InputError {
  return new InputError(`${name}: ${problem}`);
}

/** Text from a file, made safe and short for a one-line message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 30 ? `${text.slice(0, 30)}…` : text);
}

/** Puts a file's name in front of the input errors of a check. */
export function blaming<Result>(name: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof InputError ? fileError(name, error.message) : error;
  }
}

export async function* chunksOf(
  source: ByteSource,
  start = 0,
  end = source.size,
  size = CHUNK_BYTES,
): AsyncGenerator<Uint8Array> {
  for (let offset = start; offset < end; offset += size) yield source.read(offset, Math.min(size, end - offset));
}

/** Takes exact numbers of bytes from a stream of chunks. */
export class ByteReader {
  private rest: Uint8Array = new Uint8Array();

  constructor(
    private readonly chunks: AsyncIterator<Uint8Array>,
    private readonly name: string,
  ) {}

  async take(length: number): Promise<DataView> {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      if (this.rest.length === 0) {
        const next = await this.chunks.next();
        if (next.done)
          throw fileError(this.name, 'it is cut off: its header claims more data than it has; save or copy it again');
        this.rest = next.value;
      }
      const part = this.rest.subarray(0, length - filled);
      bytes.set(part, filled);
      filled += part.length;
      this.rest = this.rest.subarray(part.length);
    }
    return new DataView(bytes.buffer);
  }

  /** Reads to the end, which is where a compressed stream checks its checksum. */
  async finish(): Promise<void> {
    while (!(await this.chunks.next()).done);
  }
}
