import { buildCodeTables, type CodeTables, type TableName } from '../backend/code-tables.js';
import type { FrameSelection } from '../backend/backend.js';
import { DECODERS, type DecoderSettings } from '../backend/decoders.js';
import type { Channel } from '../channel/channel.js';
import { highWord, lowWord } from '../channel/random.js';
import { wordCount, Words } from '../code/packed-bits.js';
import type { PolarCode } from '../code/polar-code.js';
import { paddedLength, Region } from '../code/schedule.js';
import { instantiateKernels, type Kernels } from './kernels.js';

/** Frames in a group: one for each lane of a SIMD vector. */
export const LANES = 4;
export const VECTOR_BYTES = 16;
const PAGE_BYTES = 65536;
const HMM_VECTORS_PER_SYMBOL = 25;
const LIST_ROWS_PER_POSITION = 5;

/** A WebAssembly instance set up for one code and channel, and the map of its memory. */
export class Machine {
  readonly kernels: Kernels;
  readonly tables: CodeTables;
  readonly floats: Float32Array;
  readonly words: Uint32Array;
  readonly length: number;
  readonly wordCount: number;
  /** Three groups of four frames. */
  readonly groups: number[];
  /** Space for the HMM and the list decoder. */
  readonly work: number;
  private readonly tablesAt: number;

  constructor(
    readonly code: PolarCode,
    readonly channel: Channel,
    decoder?: DecoderSettings,
  ) {
    const { walk, estimator } = DECODERS[decoder?.name ?? 'sc'];
    const kernels = (this.kernels = instantiateKernels(decoder?.rule ?? 'exact'));
    const tables = (this.tables = buildCodeTables(code, channel, 0, walk === 'list'));
    const length = (this.length = paddedLength(code.n));
    this.wordCount = wordCount(code.n);

    let end = 64 * Math.ceil(kernels.heapStart.value / 64);
    const reserve = (vectors: number): number => (end += vectors * VECTOR_BYTES) - vectors * VECTOR_BYTES;
    this.tablesAt = reserve(tables.words.length / LANES);
    this.groups = [0, 1, 2].map(() => {
      reserve(Words.count * this.wordCount);
      return reserve(Region.persistent * length + tables.persistentValues);
    });
    const listVectors = walk === 'list' ? LIST_ROWS_PER_POSITION * Math.ceil((decoder?.list ?? 1) / LANES) : 0;
    this.work = reserve(length * Math.max(listVectors, estimator === 'hmm' ? HMM_VECTORS_PER_SYMBOL : 0));
    kernels.memory.grow(Math.ceil(end / PAGE_BYTES));
    this.floats = new Float32Array(kernels.memory.buffer);
    this.words = new Uint32Array(kernels.memory.buffer);
    this.words.set(tables.words, this.tablesAt / 4);
    // prettier-ignore
    kernels.configure(code.n, code.systematic, channel.channel === 'bsc', this.table('bitOfSlot'),
      this.table('payloadMask'), this.table('informationMask'), this.table('crcRows'), this.tableEnd('crcRows'));
  }

  table(name: TableName): number {
    return this.tablesAt + 4 * this.tables.start[name];
  }

  tableEnd(name: TableName): number {
    return this.tablesAt + 4 * this.tables.end[name];
  }

  /** The index in {@link floats} of a frame's first value in a region. The next is {@link LANES} further. */
  regionIndex(group: number, lane: number, region: number): number {
    return group / 4 + lane + region * this.length * LANES;
  }

  /** The index in {@link words} of a frame's first word of a kind. */
  wordsIndex(group: number, lane: number, kind: number): number {
    return group / 4 + lane + (kind - Words.count) * this.wordCount * LANES;
  }

  /** Copies a frame's N values of a region to place `frame` of `target`. */
  readRegion(group: number, lane: number, region: number, target: Float32Array, frame: number): void {
    const { floats } = this;
    const { n } = this.code;
    const from = this.regionIndex(group, lane, region);
    for (let i = 0; i < n; i++) target[frame * n + i] = floats[from + i * LANES];
  }

  writeRegion(group: number, lane: number, region: number, source: Float32Array, frame: number): void {
    const { floats } = this;
    const { n } = this.code;
    const to = this.regionIndex(group, lane, region);
    for (let i = 0; i < n; i++) floats[to + i * LANES] = source[frame * n + i];
  }

  clearWords(group: number): void {
    this.words.fill(0, this.wordsIndex(group, 0, Words.sent), group / 4);
  }

  /** Points the generator at four frames of a selection, from its `index`th on. */
  selectFrames({ seed, first, stride }: FrameSelection, index: number): void {
    this.kernels.setKey(lowWord(seed), highWord(seed), 0, 0);
    const at = this.kernels.frameIndices.value / 4;
    for (let lane = 0; lane < LANES; lane++) {
      const frame = first + (index + lane) * stride;
      this.words[at + lane] = lowWord(frame);
      this.words[at + LANES + lane] = highWord(frame);
    }
  }

  /** Draws the selected frames' noise levels, and the samples that their codewords become. */
  transmit(group: number): void {
    const { kernels } = this;
    const { profile, noise, depth, period, states } = this.channel;
    if (profile === 'stationary') kernels.fillNoise(group, noise);
    else if (profile === 'sinusoidal') kernels.drawSinusoid(group, noise, depth, period);
    else kernels.drawPieces(group, this.table('pieceThresholds'), this.table('stateLevels'), states.length);
    kernels.transmit(group);
  }
}
