import { framesPerBlock } from '../decode/scale/front-end.js';
import type { Backend } from '../engine/backend.js';
import { chunkFrames } from '../engine/chunks.js';
import { extensionOf, type ByteSource } from '../formats/byte-source.js';
import type { Content } from '../formats/content.js';
import type { FrameFile } from '../formats/frame-reader.js';
import { formatFrames, formatOfName, framesHeader, type OutputFormat } from '../formats/frame-writer.js';
import { matBody } from '../formats/mat-writer.js';
import { formatSigmfMetadata } from '../formats/sigmf.js';
import { say } from '../options/errors.js';
import { checkOutputs } from './input-files.js';
import type { Write } from './output-files.js';
import { note } from './terminal.js';

export interface FileFlags {
  out?: string;
  outputFormat?: OutputFormat;
}

/** In text, `lengths` cuts each row to its own. */
export type WriteFrames = (values: Uint8Array | Float32Array, lengths?: Uint16Array) => Promise<void>;

/** Frames that are read, worked on and written at a time: whole blocks, and enough of them to keep the back end busy. */
export function framesPerBatch(backend: Backend, width: number): number {
  const block = framesPerBlock(width);
  const busy = backend.info.kind === 'gpu' ? chunkFrames(backend, width) * backend.concurrency : 0;
  return block * Math.max(1, Math.floor(busy / block));
}

export function showNotes(source: ByteSource, { noted }: FrameFile): void {
  for (const text of noted) note(say`${source.name}: ${text}`);
}

/** Starts a file of `frames` frames, and returns the function that appends some. `width` counts a complex value once. */
export async function frameOutput(
  create: (path: string) => Promise<Write>,
  path: string,
  content: Content,
  frames: number,
  width: number,
  format = formatOfName(path, content),
): Promise<WriteFrames> {
  const header = framesHeader(format, content, frames, width);
  if (extensionOf(path) === 'sigmf-data' && format === 'raw') {
    const metadata = path.replace(/data$/i, 'meta');
    checkOutputs(metadata);
    await (
      await create(metadata)
    )(formatSigmfMetadata(content === 'complex'));
  }
  const write = await create(path);
  await write(header);
  const partsOf =
    format === 'mat'
      ? matBody(content, frames * width)
      : (values: Uint8Array | Float32Array) => [formatFrames(format, values, width, content === 'complex')];
  return async (values, lengths) => {
    const rows =
      ['csv', 'tsv', 'text', 'hex'].includes(format) &&
      lengths &&
      Array.from(lengths, (length, i) => formatFrames(format, values.subarray(i * width, i * width + length), length));
    for (const part of rows || partsOf(values)) await write(part);
  };
}
