import { ByteReader, chunksOf, fileError, inflated, sliceOf, type ByteSource } from './byte-source.js';
import { pickArray, type ArrayChoice, type Matrix } from './matrix.js';
import { openNpyStream, readNpyHeader, type NpyStream } from './npy.js';

// NumPy's .npz: a zip archive of .npy files, stored or deflated, with the 64-bit extension where it is large.

export const ZIP_MAGIC = 'PK\x03\x04';
const END_MARK = 0x06054b50;
const LARGE_END_LOCATOR_MARK = 0x07064b50;
const ENTRY_MARK = 0x02014b50;
const END_BYTES = 22;
const MAX_COMMENT_BYTES = 65535;
const SEE_EXTENSION = 0xffffffff;
const MAX_ENTRIES = 1000;
const [STORED, DEFLATED] = [0, 8];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
  return byte;
});

interface Entry {
  name: string;
  method: number;
  crc: number;
  size: number;
  storedSize: number;
  offset: number;
}

const damaged = ({ name }: ByteSource): Error =>
  fileError(name, 'this .npz file is damaged or cut off: save or copy it again');

async function viewOf(source: ByteSource, start: number, length: number): Promise<DataView> {
  if (!(start >= 0 && start + length <= source.size)) throw damaged(source);
  return new DataView(Uint8Array.from(await source.read(start, length)).buffer);
}

async function findDirectory(source: ByteSource): Promise<{ entries: number; start: number }> {
  const length = Math.min(source.size, END_BYTES + MAX_COMMENT_BYTES);
  const tail = await viewOf(source, source.size - length, length);
  let at = length - END_BYTES;
  while (at >= 0 && tail.getUint32(at, true) !== END_MARK) at--;
  if (at < 0) throw damaged(source);
  if (at < 20 || tail.getUint32(at - 20, true) !== LARGE_END_LOCATOR_MARK)
    return { entries: tail.getUint16(at + 10, true), start: tail.getUint32(at + 16, true) };
  const end = await viewOf(source, Number(tail.getBigUint64(at - 12, true)), 56);
  return { entries: Number(end.getBigUint64(32, true)), start: Number(end.getBigUint64(48, true)) };
}

/** The 64-bit sizes and offset among an entry's extra fields. */
function largeNumbers(extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== 1) continue;
    const length = Math.min(extra.getUint16(at + 2, true), extra.byteLength - at - 4) >> 3;
    return Array.from({ length }, (_, i) => Number(extra.getBigUint64(at + 4 + 8 * i, true)));
  }
  return [];
}

async function readEntries(source: ByteSource): Promise<Entry[]> {
  const { entries, start } = await findDirectory(source);
  if (entries > MAX_ENTRIES)
    throw fileError(source.name, `it has more than ${MAX_ENTRIES} arrays: save only the one to decode`);
  const reader = new ByteReader(chunksOf(source, start), source.name);
  const found: Entry[] = [];
  while (found.length < entries) {
    const head = await reader.take(46);
    if (head.getUint32(0, true) !== ENTRY_MARK) throw damaged(source);
    const name = new TextDecoder().decode(await reader.take(head.getUint16(28, true)));
    const large = largeNumbers(await reader.take(head.getUint16(30, true)));
    await reader.skip(head.getUint16(32, true));
    const [size, storedSize, offset] = [24, 20, 42]
      .map((at) => head.getUint32(at, true))
      .map((value) => (value === SEE_EXTENSION ? (large.shift() ?? NaN) : value));
    found.push({ name, method: head.getUint16(10, true), crc: head.getInt32(16, true), size, storedSize, offset });
  }
  return found;
}

async function streamOf(source: ByteSource, { method, crc, size, storedSize, offset }: Entry): Promise<NpyStream> {
  if (method !== STORED && method !== DEFLATED)
    throw fileError(source.name, 'its compression is not deflate: save it with numpy.savez or savez_compressed');
  const head = await viewOf(source, offset, 30);
  const start = offset + 30 + head.getUint16(26, true) + head.getUint16(28, true);
  if (!(start + storedSize <= source.size)) throw damaged(source);
  const stored = sliceOf(source, start, storedSize);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let register = -1;
    for await (const chunk of method === STORED
      ? chunksOf(stored)
      : inflated(stored, 'deflate-raw', () => damaged(source))) {
      for (let i = 0; i < chunk.length; i++) register = (register >>> 8) ^ CRC_TABLE[(register ^ chunk[i]) & 255];
      yield chunk;
    }
    if (~register !== crc) throw damaged(source);
  }
  return { name: source.name, size, chunks };
}

export async function openNpz(source: ByteSource, choice: ArrayChoice): Promise<Matrix> {
  const arrays = [];
  for (const entry of await readEntries(source)) {
    if (!entry.name.endsWith('.npy')) continue;
    const stream = await streamOf(source, entry);
    const { type = '', shape } = await readNpyHeader(stream);
    if (/^.[fciub]\d/.test(type)) arrays.push({ name: entry.name.slice(0, -4), shape, stream });
  }
  if (arrays.length === 0)
    throw fileError(
      source.name,
      'it is a zip archive, such as .xlsx, with no NumPy array of numbers: save .npy or CSV',
    );
  const { array, notes } = pickArray(arrays, source.name, choice);
  return { ...(await openNpyStream(array.stream)), notes };
}
