import { getBOMEncoding } from '@exodus/bytes/encoding-lite.js';
import { chunks, inOrder } from '../engine/in-order.js';
import { clamp } from '../link/tools.js';
import { InputError, joinNotes, type Note, say } from '../options/errors.js';

/** A file to read. Readers go through it more than once, and never hold all of it. */
export interface ByteSource {
  /** What errors call it. */
  name: string;
  size: number;
  /** Fewer bytes come back only at the end. It may put them at the start of `room`, to save making an array. */
  read(offset: number, length: number, room?: Uint8Array): Promise<Uint8Array>;
  /** Another file of the same folder, if there is one. A SigMF recording is two files. */
  sibling?(name: string): Promise<ByteSource | undefined>;
}

const CHUNK_BYTES = 2 ** 20;
/** For files that are read whole: results, codes, orders and printed arrays. */
export const MAX_DOCUMENT_BYTES = 2 ** 26;

/** A Blob or File as the source that the file readers take. The extension of `name` helps them tell its format. */
export function sourceOfBlob(blob: Blob, name: string): ByteSource {
  const read: ByteSource['read'] = async (at, length) =>
    new Uint8Array(await blob.slice(at, at + length).arrayBuffer());
  return { name, size: blob.size, read };
}

/** Bytes in memory as the source that the file readers take. The extension of `name` helps them tell its format. */
export function sourceOfBytes(bytes: Uint8Array, name: string): ByteSource {
  return { name, size: bytes.length, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

/**
 * Some bytes of a file, as a file of their own, which always fills the `room` that it is given. Its reads may overlap.
 * Those of `source` then do not, since a user's may put them all in one buffer.
 */
export function sliceOf(source: ByteSource, start: number, size = source.size - start): ByteSource {
  async function fill(at: number, length: number, room: Uint8Array = new Uint8Array(length)): Promise<Uint8Array> {
    const bytes = await source.read(start + at, length, room);
    if (bytes.buffer !== room.buffer) room.set(bytes);
    return room.subarray(0, bytes.length);
  }
  let last: Promise<Uint8Array> | undefined;
  const read: ByteSource['read'] = (at, length, room) =>
    (last = Promise.allSettled([last]).then(() => fill(at, clamp(size - at, 0, length), room)));
  return { name: source.name, sibling: source.sibling?.bind(source), size, read };
}

export const extensionOf = (name: string): string => /\.([^./\\]+)$/.exec(name)?.[1].toLowerCase() ?? '';

/** A refusal of a file, with the notes that led to it. */
export const fileError = (name: string, problem: Note, notes: Note[] = []): InputError =>
  new InputError(say`${name}: ${problem}${notes.length > 0 ? say` (so far: ${joinNotes(notes, '; ')})` : ''}`);

/** Text from a file, made safe and short for a one-line message. */
export const quoted = (text: string): string => JSON.stringify(text.length > 30 ? `${text.slice(0, 30)}…` : text);

/** Puts a file's name in front of the input errors of a check. */
export function blaming<Result>(name: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof InputError ? fileError(name, error.note) : error;
  }
}

/**
 * Runs a reader, which notes what it skips or assumes. A refusal gets the file's name and the notes that led to it, so
 * no reader needs to know either.
 */
export async function inFile<Result>(
  { name }: ByteSource,
  read: (notes: Note[]) => Promise<Result>,
  onNote?: (note: Note) => void,
): Promise<Result> {
  const notes: Note[] = [];
  const result = await read(notes).catch((error) => {
    throw error instanceof InputError && !error.message.startsWith(`${name}: `)
      ? fileError(name, error.note, notes)
      : error;
  });
  for (const note of notes) onNote?.(note);
  return result;
}

/** Text is UTF-8, unless it starts with a byte-order mark. */
export const decoderFor = (start: Uint8Array): TextDecoder => new TextDecoder(getBOMEncoding(start) ?? 'utf-8');

export const textOf = (bytes: Uint8Array): string => decoderFor(bytes).decode(bytes);

/** A whole source as text, for the functions that parse codes, results and curves. It refuses more than 64 MiB. */
export async function readDocument(source: ByteSource): Promise<string> {
  const { name, size } = source;
  if (size <= MAX_DOCUMENT_BYTES) return textOf(await source.read(0, size));
  throw fileError(name, `its ${size} bytes are past the limit of 64 MiB for this kind of file: check the path`);
}

export const splitLines = (text: string): string[] => text.split(/\r*\n|\r/);

/** New memory costs more than filling it does. So the arrays that this gives share theirs, in so many `turns`. */
export function reusable<Held extends Uint8Array | Float32Array | Float64Array>(
  Type: new (length: number) => Held,
  turns = 1,
): (length: number) => Held {
  if (turns === Infinity) return (length) => new Type(length);
  const held = Array.from({ length: turns }, () => new Type(0));
  let turn = 0;
  return (length) => {
    turn = (turn + 1) % turns;
    if (held[turn].length < length) held[turn] = new Type(length);
    return held[turn].subarray(0, length) as Held;
  };
}

/** Makes a reader of any stretch of something. What that returns lasts until its next call. */
export type Seek<Stretch> = () => (first: number, count: number) => Promise<Stretch>;

/** All stretches of `size`. Two readers take turns, so that one reads while the other's stretch is used. */
export function readAhead<Stretch>(total: number, size: number, seek: Seek<Stretch>): AsyncGenerator<Stretch> {
  const readers = [seek(), seek()];
  return inOrder(
    chunks(total, size, (first, end) => readers[(first / size) % 2](first, end - first)),
    2,
  );
}

/** A chunk lasts until the next is asked for. */
export const chunksOf = (source: ByteSource, size = CHUNK_BYTES): AsyncGenerator<Uint8Array> =>
  readAhead(source.size, size, () => {
    const room = reusable(Uint8Array);
    return (at, length) => source.read(at, length, room(length));
  });

/** What comes out of a decompressor while `feed` writes into it. */
export async function* outputOf(
  { readable, writable }: ReadableWritablePair<Uint8Array, Uint8Array<ArrayBuffer>>,
  feed: (writable: WritableStream<Uint8Array<ArrayBuffer>>) => Promise<unknown>,
): AsyncGenerator<Uint8Array> {
  const reader = readable.getReader();
  // A failure on either side ends both.
  const stop = (): Promise<void> => reader.cancel().catch(() => undefined);
  const fed = feed(writable).then(() => true, stop);
  const next = async (): Promise<Uint8Array | undefined> =>
    (await reader.read().catch(() => Promise.reject(damaged()))).value;
  try {
    for (let chunk; (chunk = await next());) yield chunk;
    if (!(await fed)) throw damaged();
  } finally {
    await stop();
  }
}

export const damaged = (): InputError => new InputError('it is damaged or cut off: save or copy it again');

/** Takes exact numbers of bytes from a stream of chunks. */
export class ByteReader {
  /** How many it has taken. */
  position = 0;
  private rest: Uint8Array = new Uint8Array();

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  /** The bytes have a buffer of their own, so any typed array can view them. */
  async take(length: number, room = reusable(Uint8Array)): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = room(length);
    this.position += length;
    for (let filled = 0; filled < length;) {
      if (this.rest.length === 0) this.rest = (await this.chunks.next()).value;
      if (!this.rest) throw damaged();
      const part = this.rest.subarray(0, length - filled);
      bytes.set(part, filled);
      filled += part.length;
      this.rest = this.rest.subarray(part.length);
    }
    return bytes;
  }

  async skip(length: number): Promise<void> {
    const room = reusable(Uint8Array);
    for (let left = length; left > 0; left -= CHUNK_BYTES) await this.take(Math.min(left, CHUNK_BYTES), room);
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  /** Reads to the end, which is where a compressed stream checks its checksum. */
  async finish(): Promise<void> {
    while (!(await this.chunks.next()).done);
  }
}

/** A file that can only be read from its start, since it may be compressed. */
export interface ByteStream {
  size: number;
  chunks(): AsyncGenerator<Uint8Array>;
}
