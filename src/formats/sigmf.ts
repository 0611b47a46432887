import { z } from 'zod';
import { say, type Note } from '../options/errors.js';
import { baseName, extensionOf, fileError, quoted, sliceOf, type ByteSource } from './byte-source.js';
import { readDocument } from './lines.js';
import { isNumberType, type Matrix } from './matrix.js';
import { openRaw, type RawType } from './raw.js';

// SigMF recordings: raw samples in NAME.sigmf-data, their type in NAME.sigmf-meta, or both in the tar file NAME.sigmf.

export const SIGMF_EXTENSIONS = ['sigmf', 'sigmf-meta', 'sigmf-data'];
const TAR_BLOCK = 512;
const MAX_TAR_ENTRIES = 1000;

const count = z.number().int().nonnegative();
const hertz = z.number().optional().catch(undefined);
const METADATA = z.object({
  global: z.object({
    'core:datatype': z.string(),
    'core:sample_rate': hertz,
    'core:num_channels': count.default(1),
    'core:dataset': z.string().optional(),
    'core:trailing_bytes': count.default(0),
  }),
  captures: z.array(z.object({ 'core:header_bytes': count.default(0), 'core:frequency': hertz })).default([]),
});

async function readMetadata(source: ByteSource): Promise<z.output<typeof METADATA>> {
  const text = await readDocument(source);
  try {
    return METADATA.parse(JSON.parse(text));
  } catch {
    throw fileError(source.name, 'it is no SigMF metadata: it must be JSON, with "core:datatype" in "global"');
  }
}

function parseDatatype(datatype: string, name: string): RawType {
  const [, field, kind, bits, order] = /^([rc])([fiu])(8|16|32|64)(?:_([lb]e))?$/.exec(datatype) ?? [];
  const part = `${kind}${Number(bits) / 8}`;
  if (!isNumberType(part))
    throw fileError(
      name,
      `its core:datatype, ${quoted(datatype)}, is unknown: use one such as cf32_le, ci16_le or cu8`,
    );
  return { part, complex: field === 'c', bigEndian: order === 'be' };
}

async function tarEntries(source: ByteSource): Promise<ByteSource[]> {
  const entries: ByteSource[] = [];
  // A name or a size that is too long for its field comes in a record before its entry.
  let longName: string | undefined;
  let longSize: string | undefined;
  for (let at = 0, seen = 0; at + TAR_BLOCK <= source.size && seen < MAX_TAR_ENTRIES; seen++) {
    const block = await source.read(at, TAR_BLOCK);
    const field = (start: number, length: number): string =>
      new TextDecoder().decode(block.subarray(start, start + length)).replace(/\0.*/s, '');
    if (block[0] === 0) break;
    // GNU tar marks a size in base 256 by its highest bit.
    const inBase256 = (): number => block.subarray(125, 136).reduce((sum, byte) => 256 * sum + byte, 0);
    const size = longSize ? Number(longSize) : block[124] === 0x80 ? inBase256() : parseInt(field(124, 12), 8);
    if (!(size >= 0 && at + TAR_BLOCK + size <= source.size))
      throw fileError(source.name, 'it is no whole tar archive: unpack it, and name its .sigmf-meta file');
    const entry = sliceOf(source, at + TAR_BLOCK, size, `${source.name}/${baseName(longName ?? field(0, 100))}`);
    const kind = field(156, 1);
    const record = kind === 'x' || kind === 'L' ? new TextDecoder().decode(await entry.read(0, 4096)) : '';
    longName = (kind === 'L' ? /^([^\0]*)/ : /^\d+ path=(.*)/m).exec(record)?.[1];
    longSize = kind === 'x' ? /^\d+ size=(\d+)$/m.exec(record)?.[1] : undefined;
    if (kind === '0' || kind === '') entries.push(entry);
    at += TAR_BLOCK * (1 + Math.ceil(size / TAR_BLOCK));
  }
  return entries;
}

async function metadataInArchive(source: ByteSource): Promise<ByteSource> {
  const entries = await tarEntries(source);
  const found = entries.filter(({ name }) => extensionOf(name) === 'sigmf-meta' && !baseName(name).startsWith('._'));
  if (found.length !== 1)
    throw fileError(source.name, `it holds ${found.length} recordings: unpack it, and name one .sigmf-meta file`);
  return { ...found[0], sibling: async (name) => entries.find((entry) => baseName(entry.name) === name) };
}

async function siblingOf(source: ByteSource, name: string, remedy: Note): Promise<ByteSource> {
  const found = await source.sibling?.(name);
  if (!found) throw fileError(source.name, say`the recording's other file, ${quoted(name)}, is not with it: ${remedy}`);
  return found;
}

/** Opens a recording by either of its files, or its archive. */
export async function openSigmf(source: ByteSource): Promise<Matrix> {
  const extension = extensionOf(source.name);
  const renamed = ({ name }: ByteSource, ending: string): string => baseName(name).replace(/[^.]*$/, ending);
  let meta = source;
  if (extension === 'sigmf') meta = await metadataInArchive(source);
  if (extension === 'sigmf-data')
    meta = await siblingOf(source, renamed(source, 'sigmf-meta'), say`keep the two together, or give {sampleType}`);
  const { global, captures } = await readMetadata(meta);
  const type = parseDatatype(global['core:datatype'], meta.name);
  if (global['core:num_channels'] !== 1)
    throw fileError(meta.name, `it interleaves ${global['core:num_channels']} channels: save one channel a recording`);
  if (captures.slice(1).some((capture) => capture['core:header_bytes'] > 0))
    throw fileError(meta.name, 'its samples have headers between them: save them with none');
  const dataName = baseName(global['core:dataset'] ?? renamed(meta, 'sigmf-data'));
  const data = extension === 'sigmf-data' ? source : await siblingOf(meta, dataName, 'keep the two together');
  const start = captures[0]?.['core:header_bytes'] ?? 0;
  const size = Math.max(0, data.size - start - global['core:trailing_bytes']);
  // A recording that hops has no one centre.
  const centres = new Set(captures.flatMap((capture) => capture['core:frequency'] ?? []));
  const radio = {
    sampleRate: global['core:sample_rate'],
    centreFrequency: centres.size === 1 ? [...centres][0] : undefined,
  };
  return { ...openRaw(sliceOf(data, start, size), type), radio };
}

/** The metadata for float32 samples. */
export function formatSigmfMetadata(complex: boolean): string {
  const global = { 'core:datatype': complex ? 'cf32_le' : 'rf32_le', 'core:version': '1.0.0' };
  return `${JSON.stringify({ global, captures: [{ 'core:sample_start': 0 }], annotations: [] }, null, 2)}\n`;
}
