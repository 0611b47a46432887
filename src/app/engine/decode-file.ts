import {
  createDecoder,
  InputError,
  makeCode,
  openSamples,
  parseCodeFile,
  readDocument,
  sourceOfBlob,
  tracksNoise,
  type Backend,
  type CodeOptions,
  type Decoded,
  type DecodeOptions,
  type Decoder,
  type DecoderOptions,
  type PolarCode,
  type SampleFileOptions,
} from '../../index.js';
import { readInformationSet } from '../../io/index-files.js';
import { isJson } from '../../plot/curves.js';

/** The page holds a whole file in memory. The command line streams, and has no such limit. */
const MAX_VALUES = 2 ** 26;
const MAX_FILE_BYTES = 2 ** 30;

export interface FileRequest {
  file: File;
  /** A saved code, which settles all of `code`, or a .pc order. */
  codeFile?: File;
  code: CodeOptions;
  decoder: DecoderOptions;
  reading: SampleFileOptions & { invert?: boolean; noise?: number };
}

export interface DecodedFile extends Decoded {
  name: string;
  k: number;
  n: number;
  hasTracks: boolean;
  notes: string[];
}

let last: { decoder: Decoder; values: Float32Array; n: number; options: DecodeOptions } | undefined;

async function codeOf(
  { codeFile, code, reading }: FileRequest,
  backend: Backend,
  signal: AbortSignal,
): Promise<PolarCode> {
  const options = { ...code, channel: reading.channel, backend, signal };
  if (!codeFile) return makeCode(options);
  const source = sourceOfBlob(codeFile, codeFile.name);
  const text = await readDocument(source);
  if (isJson(text)) return parseCodeFile(text, codeFile.name);
  const { n, informationSet } = await makeCode({ n: code.n, k: code.k, crc: code.crc });
  const bitChannels = informationSet.length;
  return makeCode({
    ...options,
    construction: await readInformationSet(source, { n, bitChannels, defaultBitChannels: bitChannels }),
  });
}

export async function decodeFile(
  backend: Backend,
  request: FileRequest,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<DecodedFile> {
  const {
    file,
    reading: { invert, noise, ...reading },
  } = request;
  const tooLarge = new InputError(
    `${file.name} is too large for the page, which takes 64 Mi values: use w2scan decode, which streams`,
  );
  if (file.size > MAX_FILE_BYTES) throw tooLarge;
  const code = await codeOf(request, backend, signal);
  const { frames, notes, batches } = await openSamples(sourceOfBlob(file, file.name), code.n, reading);
  if (frames * code.n > MAX_VALUES) throw tooLarge;
  const values: Float32Array = (await batches(frames).next()).value;
  if (invert) values.forEach((value, i) => (values[i] = -value));
  const decoder = await createDecoder(code, { ...request.decoder, backend });
  const levelName = reading.channel === 'bsc' ? 'crossover' : 'variance';
  const options = { input: reading.input, channel: reading.channel, [levelName]: noise };
  const decoded = await decoder.decode(values, {
    ...options,
    signal,
    onProgress: (done, total) => onProgress(done / total),
  });
  last = { decoder, values, n: code.n, options: { ...options, [levelName]: decoded.startingNoise ?? undefined } };
  return {
    ...decoded,
    name: file.name,
    k: code.k,
    n: code.n,
    hasTracks: tracksNoise(request.decoder.decoder ?? 'w2scan'),
    notes,
  };
}

/** The noise tracks of some frames of the last file. Only those on screen are ever made. */
export async function noiseTracks(first: number, frames: number): Promise<Float32Array> {
  const { decoder, values, n, options } = last!;
  return (await decoder.decode(values.subarray(first * n, (first + frames) * n), { ...options, track: true }))
    .variance!;
}
