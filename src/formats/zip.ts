// Only a file that is a zip archive loads this module, and the library with it.
import { configure, Reader, ZipReader } from '@zip.js/zip.js/lib/zip-core-custom.js';
import { type ByteSource, type ByteStream, damaged, outputOf } from './byte-source.js';

// Samples, gains and noise levels are streamed side by side, so no entry may wait for another to end.
configure({ useWebWorkers: false, maxWorkers: Number.MAX_SAFE_INTEGER });

export async function entriesOf(source: ByteSource): Promise<(ByteStream & { name: string })[]> {
  const file = Object.assign(new Reader(source), {
    size: source.size,
    readUint8Array: (at: number, length: number) => source.read(at, length),
  });
  const entries = await new ZipReader(file, { checkCrc32: true }).getEntries().catch(() => Promise.reject(damaged()));
  return entries.flatMap((entry) => {
    const { filename: name, uncompressedSize: size } = entry;
    return entry.directory ? [] : { name, size, chunks: () => outputOf(new TransformStream(), entry.getData) };
  });
}
