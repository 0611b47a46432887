import { adviseIfRaw, looksRaw } from '../../decode/looks-raw.js';
import { receivingChannel } from '../../decode/request.js';
import { DecodeSummary, refuseMisread } from '../../decode/summary.js';
import type { DecoderName } from '../../decoders/decoders.js';
import { defaultDecoder } from '../../decoders/settings.js';
import { resolveSizes } from '../../design/resolve-code.js';
import { readInformationSet } from '../../formats/index-files.js';
import { RECORDING_SETTINGS, SET_SETTINGS, setReading } from '../../formats/settings.js';
import {
  bitsSent,
  createDecoder,
  InputError,
  makeCode,
  openChannelGains,
  openSamples,
  parseCodeFile,
  readDocument,
  resolveConfig,
  sourceOfBlob,
  tracksNoise,
  type Backend,
  type ByteSource,
  type CodeOptions,
  type Decoded,
  type DecodeOptions,
  type Decoder,
  type DecoderOptions,
  type Modulation,
  type PolarCode,
  type SampleFileOptions,
} from '../../index.js';
import { CHANNELS } from '../../link/channels.js';
import type { Note } from '../../options/errors.js';
import type { OptionsOf } from '../../options/setting.js';
import { isJson } from '../../plot/curves.js';
import { describeExperiment } from '../../simulate/config/describe.js';
import { equalised } from './equalise.js';

/** The page holds a whole file in memory. The command line streams, and has no such limit. */
const MAX_VALUES = 2 ** 26;
const MAX_FILE_BYTES = 2 ** 30;
const RAW_ADVICE = 'if this is I/Q from a radio, tick “A raw 5G recording”';

export interface FileRequest {
  /** The samples. A SigMF recording is two files. */
  files: File[];
  gainsFile?: File;
  /** A saved code, which settles all of `code`, or an order or a list of bit channels. */
  codeFile?: File;
  code: CodeOptions;
  /** How to read a list of bit channels. */
  set: Pick<CodeOptions, 'fill'> & OptionsOf<typeof SET_SETTINGS>;
  decoder: DecoderOptions;
  reading: SampleFileOptions & OptionsOf<typeof RECORDING_SETTINGS> & Pick<DecodeOptions, 'gain'> & { noise?: number };
}

export interface DecodedFile extends Decoded {
  name: string;
  k: number;
  /** The code and the decoder, in words. */
  setup: string;
  modulation?: Modulation;
  hasTracks: boolean;
  hasCrc: boolean;
  notes: Note[];
  warnings: Note[];
}

let last:
  | {
      decoder: Decoder;
      values: Float32Array;
      width: number;
      options: DecodeOptions;
      hasTracks: boolean;
      isComplex: boolean;
      foundGains?: Float32Array;
    }
  | undefined;

async function codeOf(
  { codeFile, code, set, reading }: FileRequest,
  backend: Backend,
  signal: AbortSignal,
  onNote: (note: Note) => void,
): Promise<PolarCode> {
  // As in the command, the channel does not choose the construction: both ends must get the same code.
  const construction = code.construction ?? (code.nr ? '5g' : 'ga');
  const options = { ...code, construction, channel: reading.channel, backend, signal };
  if (!codeFile) return makeCode(options);
  const source = sourceOfBlob(codeFile, codeFile.name);
  const text = await readDocument(source);
  if (isJson(text)) return parseCodeFile(text, codeFile.name);
  const { bitChannels, ...pattern } = resolveSizes(code);
  const informationSet = await readInformationSet(source, {
    ...{ ...pattern, bitChannels, defaultBitChannels: bitChannels, onNote },
    ...setReading(set),
  });
  return makeCode({ ...options, fill: set.fill, construction: informationSet });
}

function describeSetup({ codeFile, code: options }: FileRequest, code: PolarCode, decoder: string): string {
  const config = resolveConfig({
    ...(codeFile ? { code } : { designVariance: 0.5, ...options }),
    variance: 1,
    decoder: 'sc',
  });
  const [words] = describeExperiment(config).split(';');
  return `${words}${code.permutation && !code.nr ? ', permuted' : ''}; decoded by ${decoder}`;
}

export function sourceOfFiles(files: File[]): ByteSource {
  const sibling = async (name: string): Promise<ByteSource | undefined> => {
    const file = files.find((other) => other.name === name);
    return file && sourceOfBlob(file, name);
  };
  const file = files.find(({ name }) => name.endsWith('.sigmf-meta')) ?? files[0];
  return { ...sourceOfBlob(file, file.name), sibling };
}

export async function decodeFile(
  backend: Backend,
  request: FileRequest,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<DecodedFile> {
  const { files, gainsFile } = request;
  const { invert, noise, gain, gainsVariable, ...reading } = request.reading;
  const { input, channel, modulation, pilots, framesIn, decimal } = reading;
  const source = sourceOfFiles(files);
  const tooLarge = new InputError(
    `${source.name} is too large for the page, which takes 64 Mi values: use w2scan decode, which streams`,
  );
  if (files.some(({ size }) => size > MAX_FILE_BYTES)) throw tooLarge;
  const notes: Note[] = [];
  const code = await codeOf(request, backend, signal, (note) => notes.push(note));
  const file = await openSamples(source, bitsSent(code), { ...reading, hasChannelGains: Boolean(gainsFile) }).catch(
    (error) => adviseIfRaw(error, source, reading, RAW_ADVICE),
  );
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
      skip: reading.skip,
      count: reading.count,
    }));
  const decoder = await createDecoder(code, { ...request.decoder, backend });
  const { level: levelName, showsNoise } = CHANNELS[receivingChannel(reading)];
  const channelGains: Float32Array | undefined = (await gains?.batches(frames).next())?.value;
  const options: DecodeOptions = { input, channel, modulation, pilots, gain, channelGains, [levelName]: noise };
  const decoded = await decoder.decode(values, {
    ...options,
    signal,
    onProgress: (done, total) => onProgress(done / total),
  });
  refuseMisread(source.name, decoded, read, options);
  const found = { gain: decoded.frameGains, [levelName]: decoded.startingNoise ?? undefined };
  const name = (request.decoder.decoder as DecoderName) ?? defaultDecoder(code);
  const hasTracks = tracksNoise(name) && !showsNoise;
  signal.throwIfAborted();
  last = {
    decoder,
    values,
    width,
    hasTracks,
    isComplex: Boolean(file.complex),
    options: { ...options, ...found },
    foundGains: decoded.channelGains,
  };
  const summary = new DecodeSummary(code, options, request.decoder);
  summary.add(decoded, read);
  return {
    ...decoded,
    name: source.name,
    k: code.k,
    setup: describeSetup(request, code, name),
    modulation,
    hasTracks,
    hasCrc: code.crc !== 'none',
    notes: [...notes, ...file.noted, ...summary.findings()],
    warnings: [
      ...summary.warnings(),
      ...(!summary.isBorneOut && (await looksRaw(source, reading)) ? [RAW_ADVICE] : []),
    ],
  };
}

export interface FrameDetails {
  tracks?: Float32Array;
  /** Complex samples, divided by the gains. */
  constellations?: Float32Array[];
}

/** More of some frames of the last file. It is only ever made for those on screen. */
export async function frameDetails(first: number, frames: number): Promise<FrameDetails> {
  const { decoder, values, width, options, hasTracks, isComplex, foundGains } = last!;
  const part = (all: unknown, each: number, from = first, count = frames): Float32Array | undefined =>
    (all as Float32Array | undefined)?.subarray(from * each, (from + count) * each);
  const [gain, channelGains] = [part(options.gain, 1), part(options.channelGains, width)];
  const request = { ...options, gain, channelGains, track: true };
  const constellation = (_: unknown, i: number): Float32Array =>
    equalised(
      part(values, width, first + i, 1)!,
      part(foundGains ?? options.channelGains, width, first + i, 1),
      gain?.[i],
    );
  return {
    tracks: hasTracks ? (await decoder.decode(part(values, width)!, request)).variance : undefined,
    constellations: isComplex ? Array.from({ length: frames }, constellation) : undefined,
  };
}
