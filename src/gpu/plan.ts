import type { EstimateOn } from '../backend/backend.js';
import { buildCodeTables, type CodeTables } from '../backend/code-tables.js';
import { DECODERS, tracksNoise, type DecoderSettings } from '../backend/decoders.js';
import { Outcome } from '../backend/tally.js';
import { PROFILES, type Channel } from '../channel/channel.js';
import { wordCount, Words } from '../code/packed-bits.js';
import type { PolarCode } from '../code/polar-code.js';
import { paddedLength, Region, WORD_BITS } from '../code/schedule.js';
import { MAX_BOXES } from '../estimate/box-mix.js';
import { DECISION_LLR, HMM_LEVELS, HMM_MEAN_STATE, HMM_REDRAW } from '../estimate/hmm-model.js';
import type { Tuning } from './adapter.js';
import type { KernelName, Variant } from './kernels.js';
import type { Params } from './params.js';

/** A frame's mix of boxes, in words after its packed bits, as in shaders/boxes.wgsl. */
export const Mix = { halfWindow: 0, count: 2, boxes: 3, weights: 3 + MAX_BOXES, words: 3 + 2 * MAX_BOXES } as const;

export type BufferSizes = Record<'tables' | 'state' | 'words' | 'queue' | 'outcomes' | 'exchange', number>;

const MAX_WORKGROUPS = 65535;
/** A first batch of this many values is quick on any adapter. Later ones are sized from measured time. */
const FIRST_BATCH_VALUES = 2 ** 18;

/** One code, channel and decoder on the GPU: its tables, its memory layout and the kernels that it runs. */
export class Plan {
  readonly tables: CodeTables;
  readonly variant: Variant;
  readonly params: Params;
  readonly length: number;
  readonly wordCount: number;
  readonly frameWords: number;
  readonly solvesOnHost: boolean;
  /** The kernels that make one noise estimate on the GPU, or that prepare the host's. */
  readonly estimateKernels: KernelName[];
  readonly channelKernels: KernelName[];
  /** Frames in one dispatch of the list decoder; 0 for other decoders. */
  readonly listFrames: number;
  /** The batch that fits the device's limits, and the one that its speed allows. */
  readonly capacity: number;
  pacedFrames: number;
  private readonly frameValues: number;

  constructor(
    readonly code: PolarCode,
    readonly channel: Channel,
    decoder: DecoderSettings | undefined,
    estimateOn: EstimateOn,
    { tile, workgroupSize, stateBytes, listValues }: Tuning,
    limits: GPUSupportedLimits,
  ) {
    const name = decoder?.name ?? 'sc';
    const { walk, estimator } = DECODERS[name];
    const length = (this.length = paddedLength(code.n));
    const tables = (this.tables = buildCodeTables(code, channel, WORD_BITS, walk === 'list'));
    const listSize = decoder?.list ?? 1;
    this.variant = { rule: decoder?.rule ?? 'exact', isBsc: channel.channel === 'bsc', listSize, tile, workgroupSize };
    this.solvesOnHost = estimator === 'weighted' && estimateOn === 'host';
    const byEstimator: Record<typeof estimator, KernelName[]> = {
      none: [],
      genie: [],
      hmm: ['hmm'],
      sliding: ['correlate', 'searchWindow', 'applyWindow'],
      weighted: this.solvesOnHost
        ? ['correlate', 'searchWindow', 'exportStatistics']
        : ['correlate', 'searchWindow', 'mixBoxes', 'applyWindow'],
    };
    this.estimateKernels = byEstimator[estimator];
    const byProfile = { stationary: [], piecewise: ['drawPieces'], sinusoidal: ['drawSinusoid'] } as const;
    this.channelKernels = [...byProfile[channel.profile], 'transmit'];

    const workAt = Region.persistent * length + (walk === 'scan' ? tables.persistentValues : 0);
    const workLengths = estimator === 'hmm' ? HMM_LEVELS.length : this.estimateKernels.includes('mixBoxes') ? 4 : 0;
    this.frameValues = workAt + workLengths * length;
    this.wordCount = wordCount(code.n);
    this.frameWords = Words.count * this.wordCount + (this.estimateKernels.includes('correlate') ? Mix.words : 0);

    const bindingBytes = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
    const fitting = Math.min(stateBytes, bindingBytes) / (4 * this.frameValues);
    this.capacity = tile * Math.max(1, Math.floor(Math.min(fitting, MAX_WORKGROUPS) / tile));
    this.pacedFrames = Math.ceil(FIRST_BATCH_VALUES / length);
    this.listFrames = walk === 'list' ? Math.ceil(Math.min(listValues, bindingBytes / 16) / (length * listSize)) : 0;

    const schedules = ['firstScan', 'scan', 'list'];
    this.params = {
      ...Object.fromEntries(Object.entries(tables.start).filter(([table]) => !schedules.includes(table))),
      crcRowsEnd: tables.end.crcRows,
      n: code.n,
      length,
      systematic: code.systematic,
      frameQuads: this.frameValues / 4,
      frameWords: this.frameWords,
      workAt,
      profile: PROFILES.indexOf(channel.profile),
      stateCount: channel.states.length,
      noise: channel.noise,
      depth: channel.depth,
      period: channel.period,
      isScan: walk === 'scan',
      genie: estimator === 'genie',
      keepSamples: !decoder || tracksNoise(name),
      alpha: decoder?.alpha ?? 1,
      hmmMeanState: HMM_MEAN_STATE,
      hmmRedraw: HMM_REDRAW,
      decisionLlr: DECISION_LLR,
    };
  }

  /** Bytes of each buffer for a batch, with room to exchange `exchangeLengths` padded lengths a frame. */
  bufferSizes(frames: number, exchangeLengths: number): BufferSizes {
    const { tile, listSize } = this.variant;
    const listPaths = Math.min(frames, this.listFrames) * listSize;
    const exchanged = frames * (Math.max(exchangeLengths, this.solvesOnHost ? 3 : 0) * this.length + 1);
    return {
      tables: this.tables.words.byteLength,
      state: 4 * this.frameValues * tile * Math.ceil(frames / tile),
      words: 4 * (frames * this.frameWords + listPaths * (4 * this.wordCount + 32)),
      queue: 4 * (1 + 2 * frames),
      outcomes: 4 * Outcome.count * frames,
      exchange: 4 * Math.max(exchanged, 2 * this.length * listPaths),
    };
  }
}
