import { chunksOf, fileError, type ByteSource } from './byte-source.js';

/** A longer line is read in pieces. A frame of the greatest length fits, with all the digits that NumPy writes. */
const PIECE_CHARACTERS = 2 ** 20;
const TEXT_CHUNK_BYTES = 2 ** 17;
/** For files that are read whole: results, codes, orders and traces. */
export const MAX_DOCUMENT_BYTES = 2 ** 26;

/** UTF-16 shows in a byte-order mark, or in ASCII characters that alternate with zeros. */
export function textEncoding(start: Uint8Array): string {
  const zerosAt = (parity: number): boolean =>
    start.length >= 2 && start.subarray(0, 16).every((byte, i) => (byte === 0) === (i % 2 === parity));
  if ((start[0] === 0xff && start[1] === 0xfe) || zerosAt(1)) return 'utf-16le';
  return (start[0] === 0xfe && start[1] === 0xff) || zerosAt(0) ? 'utf-16be' : 'utf-8';
}

/** A whole source as text, for the functions that parse codes, results and curves. It refuses more than 64 MiB. */
export async function readDocument(source: ByteSource): Promise<string> {
  if (source.size > MAX_DOCUMENT_BYTES)
    throw fileError(
      source.name,
      `its ${source.size} bytes are past the limit of 64 MiB for this kind of file: check the path`,
    );
  const bytes = await source.read(0, source.size);
  return new TextDecoder(textEncoding(bytes)).decode(bytes);
}

export function splitLines(text: string): string[] {
  return text.split(/\r*\n|\r/);
}

/** Lines of a text file. The last may be cut short, and then goes on as the first of the next batch. */
export interface Lines {
  lines: string[];
  isCut: boolean;
}

/**
 * All lines of a text file, some at a time, whatever its encoding and line ends.
 * @param cutAt Where the start of a long line may end without splitting a cell, or 0 if nowhere.
 */
export async function* linesOf(source: ByteSource, cutAt: (text: string) => number): AsyncGenerator<Lines> {
  const decoder = new TextDecoder(textEncoding(await source.read(0, 16)));
  let pending = '';
  let afterReturn = false;
  for await (const chunk of chunksOf(source, 0, source.size, TEXT_CHUNK_BYTES)) {
    const text = decoder.decode(chunk, { stream: true });
    const lines = splitLines(afterReturn && text.startsWith('\n') ? text.slice(1) : text);
    afterReturn = text.endsWith('\r');
    lines[0] = pending + lines[0];
    pending = lines.pop()!;
    const isCut = pending.length > PIECE_CHARACTERS;
    if (isCut) {
      const end = cutAt(pending);
      if (end <= 0)
        throw fileError(source.name, 'a line has a million characters with no separator: give a table of numbers');
      lines.push(pending.slice(0, end));
      pending = pending.slice(end);
    }
    yield { lines, isCut };
  }
  yield { lines: [pending + decoder.decode()], isCut: false };
}
