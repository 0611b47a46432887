import { InputError, joinNotes, noteOf, say, wordNote, type Note } from '../options/errors.js';

/** A file to read. Readers go through it more than once, and never hold all of it. */
export interface ByteSource {
  /** What errors call it. */
  name: string;
  size: number;
  /** Fewer bytes come back only at the end. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /** Another file of the same folder, if there is one. A SigMF recording is two files. */
  sibling?(name: string): Promise<ByteSource | undefined>;
}

const CHUNK_BYTES = 2 ** 20;

/** A Blob or File as the source that the file readers take. The extension of `name` helps them tell its format. */
export function sourceOfBlob(blob: Blob, name: string): ByteSource {
  return {
    name,
    size: blob.size,
    read: async (offset, length) => new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer()),
  };
}

/** Bytes in memory as the source that the file readers take. The extension of `name` helps them tell its format. */
export function sourceOfBytes(bytes: Uint8Array, name: string): ByteSource {
  return { name, size: bytes.length, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

/** Some bytes of a file, as a file of their own. */
export function sliceOf(source: ByteSource, start: number, size: number, name = source.name): ByteSource {
  return {
    name,
    size,
    read: (offset, length) => source.read(start + offset, Math.max(0, Math.min(length, size - offset))),
  };
}

export function baseName(name: string): string {
  return name.replace(/^.*[/\\]/, '');
}

export function extensionOf(name: string): string {
  return /\.([^./\\]+)$/.exec(name)?.[1].toLowerCase() ?? '';
}

export function fileError(name: string, problem: Note): InputError {
  return new InputError(say`${name}: ${problem}`);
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
    throw error instanceof InputError ? fileError(name, error.note) : error;
  }
}

/** Adds to a refusal the notes that led to it. */
export async function withNotes<Result>(notes: Note[], read: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    const unsaid = error instanceof InputError ? notes.filter((note) => !error.message.includes(wordNote(note))) : [];
    throw unsaid.length > 0 ? new InputError(say`${noteOf(error)} (so far: ${joinNotes(unsaid, '; ')})`) : error;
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

/** Deflate can expand a thousandfold, so compressed bytes are fed in small pieces. */
const COMPRESSED_CHUNK_BYTES = 2 ** 14;

export async function* inflated(
  source: ByteSource,
  format: 'deflate' | 'deflate-raw',
  damaged: () => Error,
): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new DecompressionStream(format);
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const feed = async (): Promise<void> => {
    for await (const chunk of chunksOf(source, 0, source.size, COMPRESSED_CHUNK_BYTES))
      await writer.write(new Uint8Array(chunk));
    await writer.close();
  };
  // A failure on the writing side reaches the reading side too.
  feed().catch((error) => writer.abort(error).catch(() => undefined));
  for (;;) {
    const { done, value } = await reader.read().catch(() => Promise.reject(damaged()));
    if (done) return;
    yield value;
  }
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

  async skip(length: number): Promise<void> {
    for (let left = length; left > 0; left -= CHUNK_BYTES) await this.take(Math.min(left, CHUNK_BYTES));
  }

  /** Reads to the end, which is where a compressed stream checks its checksum. */
  async finish(): Promise<void> {
    while (!(await this.chunks.next()).done);
  }
}
