import { receivingChannel } from '../../api/decode-request.js';
import { DecodeSummary, refuseMisread } from '../../api/decode-summary.js';
import { defaultDecoder } from '../../api/decoder.js';
import {
  bitsSent,
  createDecoder,
  InputError,
  makeCode,
  openChannelGains,
  openSamples,
  parseCodeFile,
  readDocument,
  sourceOfBlob,
  tracksNoise,
  type Backend,
  type ByteSource,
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
  /** The samples. A SigMF recording is two files. */
  files: File[];
  gainsFile?: File;
  /** A saved code, which settles all of `code`, or a .pc order. */
  codeFile?: File;
  code: CodeOptions;
  decoder: DecoderOptions;
  reading: SampleFileOptions & { invert?: boolean; noise?: number; gain?: number; gainsVariable?: string };
}

export interface DecodedFile extends Decoded {
  name: string;
  k: number;
  hasTracks: boolean;
  notes: string[];
  warnings: string[];
}

let last: { decoder: Decoder; values: Float32Array; width: number; options: DecodeOptions } | undefined;

async function codeOf(
  { codeFile, code, reading }: FileRequest,
  backend: Backend,
  signal: AbortSignal,
): Promise<PolarCode> {
  // As in the command, the channel does not choose the construction: both ends must get the same code.
  const construction = code.construction ?? (code.nr ? '5g' : 'ga');
  const options = { ...code, construction, channel: reading.channel, backend, signal };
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

function sourceOfFiles(files: File[]): ByteSource {
  const sibling = async (name: string): Promise<ByteSource | undefined> => {
    const file = files.find((other) => other.name === name);
    return file && sourceOfBlob(file, name);
  };
  const file = files.find(({ name }) => name.endsWith('.sigmf-meta')) ?? files[0];
  return { ...sourceOfBlob(file, file.name), sibling };
}

const LEVEL_NAMES = { awgn: 'variance', bsc: 'crossover', bec: 'erasure' };

export async function decodeFile(
  backend: Backend,
  request: FileRequest,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<DecodedFile> {
  const { files, gainsFile } = request;
  const { invert, noise, gain, gainsVariable, ...reading } = request.reading;
  const { input, channel, modulation, framesIn, decimal } = reading;
  const source = sourceOfFiles(files);
  const tooLarge = new InputError(
    `${source.name} is too large for the page, which takes 64 Mi values: use w2scan decode, which streams`,
  );
  if (files.some(({ size }) => size > MAX_FILE_BYTES)) throw tooLarge;
  const code = await codeOf(request, backend, signal);
  const file = await openSamples(source, bitsSent(code), { ...reading, hasChannelGains: Boolean(gainsFile) });
  const { frames } = file;
  if (frames * bitsSent(code) > MAX_VALUES) throw tooLarge;
  const read: Float32Array = (await file.batches(frames).next()).value;
  const values = invert ? read.map((value) => (input === 'bits' ? 1 - value : -value)) : read;
  const width = values.length / frames;
  const gains =
    gainsFile &&
    (await openChannelGains(sourceOfFiles([gainsFile]), file.complex ? width / 2 : width, frames, {
      variable: gainsVariable,
      framesIn,
      decimal,
    }));
  const decoder = await createDecoder(code, { ...request.decoder, backend });
  const levelName = LEVEL_NAMES[receivingChannel(reading)];
  const channelGains: Float32Array | undefined = (await gains?.batches(frames).next())?.value;
  const options: DecodeOptions = { input, channel, modulation, gain, channelGains, [levelName]: noise };
  const decoded = await decoder.decode(values, {
    ...options,
    signal,
    onProgress: (done, total) => onProgress(done / total),
  });
  refuseMisread(source.name, decoded, read, options);
  const found = { gain: decoded.frameGains, [levelName]: decoded.startingNoise ?? undefined };
  last = { decoder, values, width, options: { ...options, ...found } };
  const summary = new DecodeSummary(code, options, request.decoder);
  summary.add(decoded);
  return {
    ...decoded,
    name: source.name,
    k: code.k,
    hasTracks: tracksNoise(request.decoder.decoder ?? defaultDecoder(code)),
    notes: [...file.notes, ...summary.findings()],
    warnings: summary.warnings(),
  };
}

/** The noise tracks of some frames of the last file. Only those on screen are ever made. */
export async function noiseTracks(first: number, frames: number): Promise<Float32Array> {
  const { decoder, values, width, options } = last!;
  const part = (all: unknown, each: number): Float32Array | undefined =>
    (all as Float32Array | undefined)?.subarray(first * each, (first + frames) * each);
  const [gain, channelGains] = [part(options.gain, 1), part(options.channelGains, width)];
  return (await decoder.decode(part(values, width)!, { ...options, gain, channelGains, track: true })).variance!;
}
