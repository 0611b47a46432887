import type { Content } from '../formats/arrays.js';
import { extensionOf } from '../formats/byte-source.js';
import {
  formatOfName,
  frameFormatter,
  framesHeader,
  OUTPUT_FORMATS,
  type OutputFormat,
} from '../formats/frame-writer.js';
import { matBody } from '../formats/mat.js';
import { READING_SETTINGS } from '../formats/settings.js';
import { formatSigmfMetadata } from '../formats/sigmf.js';
import { Files } from '../node/files.js';
import { oneOf } from '../options/values.js';
import { force, pathFlag } from './command.js';

export const FRAME_FILE_FLAGS = {
  out: pathFlag(
    '.csv, .tsv, .txt, .npy, .mat, .f32, .cf32, .sigmf-data, .src, or for bits .hex or .u8 (CSV on stdout).',
  ),
  outputFormat: {
    type: oneOf(OUTPUT_FORMATS),
    value: 'format',
    isRare: true,
    help: "In place of the one that --out's name implies.",
  },
  ...READING_SETTINGS,
  force,
};

type Values = Uint8Array | Float32Array;

/** Some frames for one file, if that has a path. In text, `lengths` cuts each row to its own. */
interface Part {
  path?: string;
  content: Content;
  values?: Values;
  format?: OutputFormat;
  lengths?: Uint16Array;
}

/** A command's files of `total` frames each. They start with their first frames, which show their widths. */
export class FrameOutputs {
  private readonly writers = new Map<string, (part: Part) => Promise<void>>();

  constructor(
    private readonly files: Files,
    private readonly total: number,
  ) {}

  /** Every file is started before any frame is written, so that a refusal leaves stdout empty. */
  async append(frames: number, ...all: Part[]): Promise<void> {
    const parts = all.filter(({ path }) => path !== undefined);
    for (const part of parts)
      if (!this.writers.has(part.path!)) this.writers.set(part.path!, await this.start(part, frames));
    for (const part of parts) await this.writers.get(part.path!)!(part);
  }

  private async start(first: Part, frames: number): Promise<(part: Part) => Promise<void>> {
    const { files, total } = this;
    const { path = '', content, format = formatOfName(path, content) } = first;
    const isComplex = content === 'complex';
    const width = first.values!.length / frames / (isComplex ? 2 : 1);
    const header = framesHeader(format, content, total, width);
    if (extensionOf(path) === 'sigmf-data' && format === 'raw')
      await files.create(path.replace(/data$/i, 'meta')).then((write) => write(formatSigmfMetadata(isComplex)));
    const write = await files.create(path);
    await write(header);
    if (format === 'mat') {
      const [piecesOf, writeLater] = [matBody(content, total * width), isComplex ? await files.defer(write) : write];
      return async ({ values }) => {
        const { now, later } = piecesOf(values!);
        for (const piece of now) await write(piece);
        for (const piece of later) await writeLater(piece);
      };
    }
    const bytesOf = frameFormatter(format, isComplex);
    return ({ values, lengths }) => {
      if (!lengths || !['csv', 'tsv', 'text', 'hex'].includes(format)) return write(bytesOf(values!, width));
      const rowOf = (length: number, i: number): Uint8Array =>
        bytesOf(values!.subarray(i * width, i * width + length), length).slice();
      return write(Buffer.concat(Array.from(lengths, rowOf)));
    };
  }
}
