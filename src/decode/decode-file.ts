import { bitsSent, type PolarCode } from '../code/polar-code.js';
import { tracksNoise } from '../decoders/decoders.js';
import type { WellSpelt } from '../decoders/settings.js';
import type { Backend, BackendInfo } from '../engine/backend.js';
import type { CallOptions } from '../engine/frames.js';
import { chunks, inOrder } from '../engine/in-order.js';
import { chunkFrames, passesOf } from '../engine/job-sizes.js';
import { splitEngineOptions, withBackend } from '../engine/open-backend.js';
import { type EngineOptions, listenerOf } from '../engine/settings.js';
import { type ByteSource, fileError } from '../formats/byte-source.js';
import type { FrameFile } from '../formats/frame-reader.js';
import { READING_SETTINGS, RECORDING_SETTINGS, SAMPLE_SETTINGS } from '../formats/settings.js';
import { CHANNELS } from '../link/channel.js';
import { InputError, type Note, say } from '../options/errors.js';
import { type PluginOptions, resolve } from '../options/resolve.js';
import { type CheckedOf, type OptionsOf, pickSettings, type SettingTable } from '../options/setting.js';
import { objectWith, valueType } from '../options/values.js';
import { openStream } from './decoder.js';
import { givesDoubts } from './doubt.js';
import { RECEIVER_SETTINGS, receiverOf } from './receiver.js';
import { looksRaw } from './recording.js';
import {
  candidateWords,
  DECODE_SETTINGS,
  type Decoded,
  type DecodeOptions,
  type DecodeRequest,
  type FrameStatus,
  parseRequest,
  SIGNAL_SETTINGS,
  signalOf,
} from './request.js';
import { openChannelGains, openNoiseLevels, openSamples } from './sample-files.js';
import { framesPerBlock } from './scale/scale.js';
import { DecodeSummary, misreadingOf } from './summary.js';

/** The most values of a file that is decoded whole. */
const MAX_VALUES = 2 ** 26;
/** The most memory of a batch's candidates, in values. */
const MAX_CANDIDATE_WORDS = 2 ** 24;
const RAW_ADVICE = say`if this is a raw 5G recording, {findCells} finds its blocks and reads their MIBs`;

const besideFile = objectWith<ByteSource>('read', 'a file from sourceOfBlob or sourceOfBytes');

export const FILE_DECODING_SETTINGS = {
  ...{ ...RECEIVER_SETTINGS, ...DECODE_SETTINGS, ...READING_SETTINGS, ...SAMPLE_SETTINGS, ...RECORDING_SETTINGS },
  channelGains: { type: besideFile, help: "A file of each symbol's h in y = h·s + n, or of each frame's." },
  trueVariance: { type: besideFile, help: "A file of each symbol's noise level, for the genies." },
  track: {
    type: valueType<boolean | 'auto'>('true, false or auto', (given) => given === 'auto' || typeof given === 'boolean'),
    help: 'As for a call of decode. Auto tracks the noise if the decoder can.',
  },
} satisfies SettingTable;

/** Some frames of a file, and what they decode to. */
export interface DecodedBatch {
  decoded: Decoded;
  /** The index of its first frame in the file, and the file's number of frames. */
  first: number;
  total: number;
  /** What was decoded, as `decode` takes it. After `onBatch`, later frames are read into the same arrays. */
  values: Float32Array;
  options: DecodeOptions;
}

/** The options of `decodeFile`: those of `createDecoder`, of `decode` and of `openSamples`, and these. */
export interface DecodeFileOptions
  extends OptionsOf<typeof FILE_DECODING_SETTINGS>, PluginOptions, EngineOptions, CallOptions {
  /** Called once the first frames are decoded. */
  onStart?(backend: BackendInfo, decoder: string): void;
  /** Takes the frames a batch at a time, so that a file of any size needs little memory. */
  onBatch?(batch: DecodedBatch): void | Promise<void>;
}

/** What `decodeFile` returns. What it found in the file has gone to `onNote` and `onNotice`. */
export interface DecodedFile {
  /** Every frame, unless `onBatch` took them. It holds at most 2²⁶ values. */
  whole?: DecodedBatch;
  /** How many frames have each status. */
  counts: Record<FrameStatus, number>;
  /** Whether a check ran and no frame met it. The command then exits 3. */
  hasFailed: boolean;
  /** The counts and the iterations, in one line. */
  outcome: string;
  /** What constant frames are, how weak a check was, and what to suspect if nearly all failed. */
  warnings: Note[];
}

/** One batch is read, and one written, while a third is worked on. */
const BATCHES_UNDER_WAY = 3;

/**
 * Frames that are read, worked on and written at a time: whole blocks, and enough of them to keep the back end busy.
 * A block is cut only if it has more than `most` frames.
 */
export function framesPerBatch(backend: Backend, width: number, most = Infinity): number {
  const block = Math.min(framesPerBlock(width), most);
  const busy = (chunkFrames(backend, width) * backend.concurrency) / (BATCHES_UNDER_WAY - 1);
  return block * Math.max(1, Math.floor(Math.min(busy, most) / block));
}

/** Works on a file in batches that overlap, and yields the results in order. `work` also gets the batches of the files `beside`. */
export async function* inBatches<Result>(
  [file, ...beside]: [FrameFile, ...(FrameFile | undefined)[]],
  size: number,
  work: (first: number, values: Float32Array, ...beside: (Float32Array | undefined)[]) => Promise<Result>,
): AsyncGenerator<Result> {
  const readers = [file, ...beside].map((one) => one?.batches(size, BATCHES_UNDER_WAY));
  let read: Promise<(IteratorResult<Float32Array> | undefined)[]> = Promise.resolve([]);
  async function start(first: number): Promise<Result> {
    // Each batch waits for the last to be read, so that work starts on them in order.
    const [values, ...others] = await (read = read.then(() => Promise.all(readers.map((reader) => reader?.next()))));
    return work(first, values!.value, ...others.map((other) => other?.value));
  }
  const batches = chunks(file.frames, size, start);
  // Batches that overlap end together. The first goes alone, so that its notes, or a refusal, come soon.
  yield await batches.next().value;
  yield* inOrder(batches, BATCHES_UNDER_WAY);
}

/** Turns bits over, or signs, in place. */
function invert(values: Float32Array, areBits = false): void {
  if (areBits) for (let i = 0; i < values.length; i++) values[i] = 1 - values[i];
  else for (let i = 0; i < values.length; i++) values[i] = -values[i];
}

/** Opens the samples and the files that go with them, whose notes come under their names. */
async function openFiles(
  source: ByteSource,
  code: PolarCode,
  given: CheckedOf<typeof FILE_DECODING_SETTINGS>,
  request: DecodeRequest,
): Promise<{ samples: FrameFile; beside: (FrameFile | undefined)[]; notes: Note[] }> {
  const { channelGains, trueVariance, framesIn, decimal, skip, count, gainsVariable: variable } = given;
  const advice = say`if they are those after rate recovery, give {rateRecovered}`;
  const otherWidth = code.nr && { width: bitsSent({ ...code, rateRecovered: true }), advice };
  const options = pickSettings(given, { ...READING_SETTINGS, ...SAMPLE_SETTINGS, ...SIGNAL_SETTINGS });
  const link = { channel: request.channel, hasChannelGains: Boolean(channelGains), otherWidth };
  const samples = await openSamples(source, bitsSent(code), { ...options, ...link });
  const [{ frames }, part] = [samples, { framesIn, decimal, skip, count }];
  const gains =
    channelGains && (await openChannelGains(channelGains, request.width / 2, frames, { ...part, variable }));
  const levels = trueVariance && (await openNoiseLevels(trueVariance, request.symbols, frames, part));
  const names = [source, channelGains, trueVariance].map((from) => from?.name);
  const notes = [samples, gains, levels].flatMap(
    (file, i) => file?.noted.map((note) => say`${names[i]!}: ${note}`) ?? [],
  );
  return { samples, beside: [gains, levels], notes };
}

/** Decodes a file of samples, LLRs or bits, in any format. The command, the app and Python all do it with this. */
export async function decodeFile<Name extends string>(
  source: ByteSource,
  code: PolarCode,
  options?: DecodeFileOptions & WellSpelt<Name>,
): Promise<DecodedFile> {
  const [engine, { signal, onStart, onProgress, onBatch, ...rest }] = splitEngineOptions<DecodeFileOptions>(
    options === undefined ? {} : options,
  );
  besideFile.check(source, 'source');
  const resolved = await resolve(FILE_DECODING_SETTINGS, rest);
  const { given } = resolved;
  const receiver = receiverOf(code, resolved);
  const { name, part } = receiver.decoder;
  // The arrays come with each batch. Empty ones stand for them until then.
  const asked: DecodeOptions = {
    ...pickSettings(given, DECODE_SETTINGS),
    track: given.track === 'auto' ? tracksNoise(name) && !CHANNELS[signalOf(given).channel].showsNoise : given.track,
    channelGains: given.channelGains && new Float32Array(),
    trueVariance: given.trueVariance && new Float32Array(),
  };
  const request = parseRequest(receiver.code, receiver.decoder, asked);
  const weighs = givesDoubts(receiver, receiver.decoder, asked);
  const [summary, tell] = [new DecodeSummary(receiver, asked), listenerOf(engine)];
  const isRaw = (): Promise<boolean> => looksRaw(source, pickSettings(given, READING_SETTINGS)).catch(() => false);
  async function adviseIfRaw(error: unknown): Promise<never> {
    if (!(error instanceof InputError && error.message.startsWith(`${source.name}: `) && (await isRaw()))) throw error;
    throw new InputError(say`${error.note}; ${RAW_ADVICE}`, error.setting);
  }

  const { samples, beside, notes } = await openFiles(source, receiver.code, given, request).catch(adviseIfRaw);
  const total = samples.frames;
  if (!onBatch && total * request.width > MAX_VALUES)
    throw new InputError(
      say`${source.name} is too large to hold, past 64 Mi values: read a part with {skip} and {count}, or use w2scan decode, which streams`,
    );
  let batch: DecodedBatch | undefined, misreading: ReturnType<typeof misreadingOf>;
  const passes = passesOf(
    { ...receiver.decoder, ...(weighs ? { candidates: 0 } : request.soft && { earlyStop: false }) },
    receiver.code,
  );
  await withBackend({ ...engine, signal, passes }, async (backend) => {
    const decode = openStream(receiver, backend, engine.batch);
    const most = Math.ceil(MAX_CANDIDATE_WORDS / candidateWords(request));
    const size = onBatch ? framesPerBatch(backend, request.width, most) : total;
    let done = 0;
    async function decodeBatch(
      first: number,
      values: Float32Array,
      channelGains?: Float32Array,
      trueVariance?: Float32Array,
    ): Promise<DecodedBatch> {
      if (first === 0) misreading = misreadingOf(values, request);
      if (misreading?.isSure) throw fileError(source.name, misreading.advice, samples.noted);
      if (given.invert) invert(values, given.input === 'bits');
      const options = { ...asked, channelGains, trueVariance };
      let counted = 0;
      function count(frames: number): void {
        [done, counted] = [done + frames - counted, frames];
        onProgress?.(done, total);
      }
      const decoded = await decode(values, { ...options, signal, onProgress: count });
      for (const llrs of given.invert ? [decoded.posteriorLlr, decoded.extrinsicLlr] : []) if (llrs) invert(llrs);
      return { decoded, first, total, values, options };
    }
    for await (batch of inBatches([samples, ...beside], size, decodeBatch)) {
      summary.add(batch.decoded);
      await onBatch?.(batch);
      if (batch.first > 0) continue;
      notes.forEach(tell);
      onStart?.(backend.info, part?.name ?? name);
      summary.news().forEach(tell);
    }
  });
  summary.news().forEach(tell);
  const warnings = [
    ...summary.warnings(),
    ...(misreading && summary.counts.constant === total ? [misreading.advice] : []),
    ...(!summary.isBorneOut && (await isRaw()) ? [RAW_ADVICE] : []),
  ];
  const hasFailed = batch!.decoded.checked && summary.shareMet === 0 && summary.counts.unchecked === 0;
  return { ...(!onBatch && { whole: batch }), counts: summary.counts, hasFailed, outcome: summary.outcome(), warnings };
}
