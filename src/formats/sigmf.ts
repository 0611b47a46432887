import { z } from 'zod';
import { InputError, say } from '../options/errors.js';
import { type ByteSource, extensionOf, quoted, readDocument, sliceOf, textOf } from './byte-source.js';
import type { Matrix } from './matrix.js';
import { openRaw, encodingOf } from './raw.js';

// SigMF recordings: raw samples in NAME.sigmf-data, their type in NAME.sigmf-meta, or both in the tar file NAME.sigmf.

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

const baseName = (name: string): string => name.replace(/^.*[/\\]/, '');

async function tarEntries(source: ByteSource): Promise<ByteSource[]> {
  const entries: ByteSource[] = [];
  // A name or a size that is too long for its field comes in a record before its entry.
  let longName: string | undefined;
  let longSize: string | undefined;
  for (let at = 0, seen = 0; at + TAR_BLOCK <= source.size && seen < MAX_TAR_ENTRIES; seen++) {
    const block = await source.read(at, TAR_BLOCK);
    const field = (start: number, length: number): string =>
      textOf(block.subarray(start, start + length)).split('\0')[0];
    if (block[0] === 0) break;
    // GNU tar marks a size in base 256 by its highest bit.
    const inBase256 = (): number => block.subarray(125, 136).reduce((sum, byte) => 256 * sum + byte, 0);
    const size = longSize ? Number(longSize) : block[124] === 0x80 ? inBase256() : parseInt(field(124, 12), 8);
    if (!(size >= 0 && at + TAR_BLOCK + size <= source.size))
      throw new InputError('it is no whole tar archive: unpack it, and name its .sigmf-meta file');
    const entry = { ...sliceOf(source, at + TAR_BLOCK, size), name: baseName(longName ?? field(0, 100)) };
    const kind = field(156, 1);
    const record = kind === 'x' || kind === 'L' ? textOf(await entry.read(0, 4096)) : '';
    longName = (kind === 'L' ? /^([^\0]*)/ : /^\d+ path=(.*)/m).exec(record)?.[1];
    longSize = kind === 'x' ? /^\d+ size=(\d+)$/m.exec(record)?.[1] : undefined;
    if (kind === '0' || kind === '') entries.push(entry);
    at += TAR_BLOCK * (1 + Math.ceil(size / TAR_BLOCK));
  }
  return entries;
}

/** Opens a recording by either of its files, or its archive. */
export async function openSigmf(source: ByteSource): Promise<Matrix> {
  const extension = extensionOf(source.name);
  const archived = extension === 'sigmf' ? await tarEntries(source) : undefined;
  const metas = archived?.filter(({ name }) => extensionOf(name) === 'sigmf-meta' && !name.startsWith('._')) ?? [
    source,
  ];
  if (metas.length !== 1)
    throw new InputError(`it holds ${metas.length} recordings: unpack it, and name one .sigmf-meta file`);
  async function fileOf(part: 'meta' | 'data', stated?: string): Promise<ByteSource> {
    const name = baseName(stated ?? metas[0].name.replace(/[^.]*$/, `sigmf-${part}`));
    if (extension === `sigmf-${part}`) return source;
    const found =
      archived?.find((entry) => entry.name === name) ?? (archived ? undefined : await source.sibling?.(name));
    if (found) return found;
    const remedy = part === 'meta' ? say`keep the two together, or give {sampleType}` : 'keep the two together';
    throw new InputError(say`the recording's other file, ${quoted(name)}, is not with it: ${remedy}`);
  }
  const { global, captures } = await readDocument(await fileOf('meta'))
    .then((text) => METADATA.parse(JSON.parse(text)))
    .catch(() => Promise.reject(new InputError('its SigMF metadata must be JSON, with "core:datatype" in "global"')));
  const { 'core:datatype': datatype, 'core:num_channels': channels } = global;
  if (!/^[rc](f(16|32|64)|[iu](8|16|32|64))(_[lb]e)?$/.test(datatype))
    throw new InputError(`its core:datatype, ${quoted(datatype)}, is unknown: use one such as cf32_le, ci16_le or cu8`);
  if (channels !== 1) throw new InputError(`it interleaves ${channels} channels: save one channel a recording`);
  if (captures.slice(1).some((capture) => capture['core:header_bytes'] > 0))
    throw new InputError('its samples have headers between them: save them with none');
  const type = { ...encodingOf(datatype.replace(/^r/, '')), bigEndian: datatype.endsWith('_be') };
  const data = await fileOf('data', global['core:dataset']);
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
