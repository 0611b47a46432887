import type { ChannelKind } from '../channel/channel.js';
import type { ByteSource } from '../io/byte-source.js';
import { openFrames, type FrameFile } from '../io/frame-reader.js';
import type { InputFormat } from '../io/open-matrix.js';
import { valueProblem } from './decoder.js';

export interface SampleFileOptions {
  /** What the values are, which decides what is refused. Default `samples` on `awgn`. */
  input?: 'samples' | 'llr';
  channel?: ChannelKind;
  /** Needed only for raw float32 under a name that does not say so. */
  format?: InputFormat;
  /** Which array of a .mat file. */
  variable?: string;
  /** Which way a square matrix holds its frames. */
  framesIn?: 'rows' | 'columns';
  /** Whether `1,5` is one number or two, where the file does not show it. */
  decimal?: 'point' | 'comma';
}

/** Checks a text, .npy, .mat or raw file of N values a frame, and offers its frames in batches. */
export function openSamples(
  source: ByteSource,
  n: number,
  { input = 'samples', channel = 'awgn', ...options }: SampleFileOptions = {},
): Promise<FrameFile> {
  const check = (value: number): string | undefined => valueProblem(Math.fround(value), input, channel);
  return openFrames(source, { ...options, content: 'reals', width: n, widthName: 'N', check });
}
