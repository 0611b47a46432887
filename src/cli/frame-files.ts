import type { Command } from 'commander';
import type { SampleFileOptions } from '../api/sample-files.js';
import type { ByteSource } from '../io/byte-source.js';
import type { FrameFile } from '../io/frame-reader.js';
import { formatFrames, formatOfName, framesHeader, type OutputFormat } from '../io/frame-writer.js';
import type { InputFormat } from '../io/open-matrix.js';
import type { Write } from './output-files.js';
import { note } from './terminal.js';

/** Values that are read, worked on and written at a time. This bounds a command's memory. */
const VALUES_PER_BATCH = 2 ** 21;

export interface FileFlags extends Pick<SampleFileOptions, 'variable' | 'framesIn' | 'decimal'> {
  out?: string;
  outputFormat?: OutputFormat;
  inputFormat?: InputFormat;
}

export type WriteFrames = (values: Uint8Array | Float32Array) => Promise<void>;

export function framesPerBatch(n: number): number {
  return VALUES_PER_BATCH / Math.max(n, 32);
}

export function readingOptions(
  command: Command,
): Pick<SampleFileOptions, 'format' | 'variable' | 'framesIn' | 'decimal'> {
  const { inputFormat: format, variable, framesIn, decimal } = command.opts<FileFlags>();
  return { format, variable, framesIn, decimal };
}

export function showNotes(source: ByteSource, { notes }: FrameFile): void {
  for (const text of notes) note(`${source.name}: ${text}`);
}

/** Starts a file of `frames` frames, and returns the function that appends some. */
export async function frameOutput(
  create: (path: string) => Promise<Write>,
  path: string,
  content: 'bits' | 'reals',
  frames: number,
  width: number,
  format = formatOfName(path),
): Promise<WriteFrames> {
  const write = await create(path);
  await write(framesHeader(format, content, frames, width));
  return (values) => write(formatFrames(format, values, width));
}
