import { type CellBlock, type CellSearchOptions, findCells } from '../../decode/cells.js';
import { type DecodedBatch, decodeFile, type DecodeFileOptions } from '../../decode/decode-file.js';
import { whyUnweighed } from '../../decode/doubt.js';
import { readCodeFiles } from '../../decode/option-files.js';
import { RECEIVER_SETTINGS, receiverOf } from '../../decode/receiver.js';
import { parseRequest, SIGNAL_SETTINGS, signalOf } from '../../decode/request.js';
import { describeCounts } from '../../decode/summary.js';
import { equalised } from '../../decode/symbols.js';
import { weighsWords } from '../../decoders/decoders.js';
import { describeCode, fileCode } from '../../design/make-code.js';
import { SET_SETTINGS } from '../../formats/settings.js';
import {
  type ByteSource,
  type CodeOptions,
  createDecoder,
  type Decoded,
  type Decoder,
  type DecoderOptions,
  InputError,
  type Modulation,
  sourceOfBlob,
  tracksNoise,
} from '../../index.js';
import { CHANNELS } from '../../link/channel.js';
import { NOISE_SETTINGS } from '../../link/noise.js';
import type { Note } from '../../options/errors.js';
import { resolve } from '../../options/resolve.js';
import { type OptionsOf, pickSettings } from '../../options/setting.js';
import type { TaskHooks } from './inspect.js';

/** The page holds a whole file in memory. The command streams, and has no such limit. */
const MAX_FILE_BYTES = 2 ** 30;

export interface FileRequest {
  /** The samples. A SigMF recording is two files. */
  files: File[];
  gainsFile?: File;
  /** A saved code, which settles all of `code`, or an order or a list of bit channels. */
  codeFile?: { file: File; isSaved: boolean };
  code: CodeOptions;
  /** How to read a list of bit channels. */
  set: Pick<CodeOptions, 'fill'> & OptionsOf<typeof SET_SETTINGS>;
  decoder: DecoderOptions;
  reading: DecodeFileOptions & { noise?: number };
}

export interface ShownFile extends Decoded {
  name: string;
  k: number;
  /** The code and the decoder, in words. */
  setup: string;
  modulation?: Modulation;
  hasTracks: boolean;
  /** How many frames have each status, in words. */
  tally: string;
  notes: Note[];
  warnings: Note[];
}

export interface SearchRequest extends Pick<FileRequest, 'files'> {
  options: CellSearchOptions;
}

export interface SearchedFile extends Pick<ShownFile, 'name' | 'notes'> {
  blocks: CellBlock[];
}

/** The last file, with what was found in it. */
let last: Pick<DecodedBatch, 'decoded' | 'values' | 'options'> & {
  decoder: Decoder;
  hasTracks: boolean;
  isComplex: boolean;
};

function sourceOfFiles(files: File[]): ByteSource {
  const sibling = async (name: string): Promise<ByteSource | undefined> => {
    const file = files.find((other) => other.name === name);
    return file && sourceOfBlob(file, name);
  };
  const file = files.find(({ name }) => name.endsWith('.sigmf-meta')) ?? files[0];
  return { ...sourceOfBlob(file, file.name), sibling };
}

export async function decodeDropped(
  { files, gainsFile, codeFile, code: fields, set, decoder: settings, reading: { noise, ...reading } }: FileRequest,
  { backend, signal, onProgress }: TaskHooks<number>,
): Promise<ShownFile> {
  const source = sourceOfFiles(files);
  if (files.some(({ size }) => size > MAX_FILE_BYTES))
    throw new InputError(
      `${source.name} is too large for the page, which takes 1 GiB: use w2scan decode, which streams`,
    );
  const notes: Note[] = [];
  const hooks = { backend, signal, onNote: (note: Note) => void notes.push(note) };
  const named = codeFile && { [codeFile.isSaved ? 'code' : 'construction']: codeFile.file.name };
  const open = async (): Promise<ByteSource> => sourceOfFiles([codeFile!.file]);
  const asked = { ...fields, ...set, ...named };
  const codeOptions = codeFile ? await readCodeFiles(asked, { ...hooks, open, isSendersCode: true }) : fields;
  const code = await fileCode({ ...codeOptions, ...hooks, channel: reading.channel });
  const { level, showsNoise } = CHANNELS[signalOf(reading).channel];
  const receiver = receiverOf(code, await resolve(RECEIVER_SETTINGS, settings));
  const call = pickSettings({ ...reading, [level]: noise }, { ...SIGNAL_SETTINGS, ...NOISE_SETTINGS });
  const chosen = receiver.decoderFor(call);
  const { name } = chosen;
  const { whole, counts, warnings } = await decodeFile(source, code, {
    ...settings,
    ...reading,
    ...hooks,
    [level]: noise,
    candidates: weighsWords(name) && !whyUnweighed(receiver, chosen, call) ? 1 : undefined,
    channelGains: gainsFile && sourceOfFiles([gainsFile]),
    onProgress: (done, total) => onProgress(done / total),
  });
  const { decoded, values, options } = whole!;
  const hasTracks = tracksNoise(name) && !showsNoise;
  const decoder = await createDecoder(code, { ...settings, backend });
  signal.throwIfAborted();
  const found = { gain: decoded.frameGains, [level]: decoded.startingNoise ?? undefined };
  const { complex } = parseRequest(code, { name }, options);
  last = { decoder, decoded, values, hasTracks, isComplex: complex, options: { ...options, ...found } };
  return {
    ...decoded,
    name: source.name,
    k: code.k,
    setup: `${describeCode(code, codeOptions)}; decoded by ${name}`,
    modulation: reading.modulation,
    hasTracks,
    tally: describeCounts(counts),
    notes,
    warnings,
  };
}

/** Searches a raw recording for cells. */
export async function searchDropped(
  { files, options }: SearchRequest,
  { signal, onProgress }: TaskHooks<number>,
): Promise<SearchedFile> {
  const source = sourceOfFiles(files);
  const notes: Note[] = [];
  let shown = 0;
  const report = (done: number, total: number): void => {
    if (done / total >= shown + 0.01) onProgress((shown = done / total));
  };
  const { blocks } = await findCells(source, {
    ...options,
    signal,
    onProgress: report,
    onNote: (note) => notes.push(note),
  });
  return { name: source.name, blocks, notes };
}

export interface FrameDetails {
  tracks?: Float32Array;
  /** Complex samples, divided by the gains. */
  constellations?: Float32Array[];
}

/** More of some frames of the last file. It is only ever made for those on screen. */
export async function frameDetails(first: number, frames: number): Promise<FrameDetails> {
  const { decoder, decoded, values, options, hasTracks, isComplex } = last;
  const width = values.length / decoded.frames;
  const part = (all: unknown, each: number, from = first, count = frames): Float32Array | undefined =>
    (all as Float32Array | undefined)?.subarray(from * each, (from + count) * each);
  const [gain, channelGains] = [part(options.gain, 1), part(options.channelGains, width)];
  const request = { ...options, gain, channelGains, track: true };
  const constellation = (_: unknown, i: number): Float32Array =>
    equalised(
      part(values, width, first + i, 1)!,
      2,
      part(decoded.channelGains ?? options.channelGains, width, first + i, 1),
      1 / (gain?.[i] ?? 1),
    );
  return {
    tracks: hasTracks ? (await decoder.decode(part(values, width)!, request)).variance : undefined,
    constellations: isComplex ? Array.from({ length: frames }, constellation) : undefined,
  };
}
