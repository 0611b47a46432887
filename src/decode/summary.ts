import betainc from '@stdlib/math-base-special-betainc';
import { checkedBits } from '../code/message-layout.js';
import { type DecoderSettings, takesSetting, tracksNoise } from '../decoders/decoders.js';
import { CHANNELS } from '../link/channel.js';
import { hasComplexSymbols } from '../link/modulation.js';
import { findNoiseAxis } from '../link/noise.js';
import { type Note, say, wordNote } from '../options/errors.js';
import type { Receiver } from './receiver.js';
import {
  type Decoded,
  type DecodeOptions,
  type DecodeRequest,
  FRAME_STATUSES,
  type FrameStatus,
  signalOf,
} from './request.js';

// What is said of a decoded file.

const NEARLY_ALL = 0.9;
/** So many of a file's first values show what it holds. */
const PEEKED_VALUES = 2 ** 16;
const CONSTANT_FRAMES =
  'a constant frame is the word of all zeros or all ones, and meets no check: silence, an idle carrier and values of one sign, such as probabilities, times or samples with an offset, decode to it too';

const short = (value: number): string => String(Number(value.toPrecision(4)));
const rough = (value: number): string => String(Number(value.toPrecision(2)));
export const countOf = (count: number, thing: string): string => `${count} ${thing}${count === 1 ? '' : 's'}`;

function total(counts: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < counts.length; i++) sum += counts[i];
  return sum;
}

/**
 * What a file's first values may be, if not samples or LLRs. Bits, counts and words without a sign all decode to constant
 * words. It is sure of bits, unless 0 may be an erased sample or one part of a carrier.
 */
export function misreadingOf(
  values: Float32Array,
  { input, channel, complex }: DecodeRequest,
): { advice: Note; isSure?: boolean } | undefined {
  const first = values.subarray(0, PEEKED_VALUES);
  if (input === 'bits' || first.some((value) => value < 0 || value % 1 > 0)) return undefined;
  const kinds = new Set(first);
  const mayBeErased = !kinds.delete(NaN) && channel === 'bec';
  if (kinds.size === 2 && kinds.has(0) && kinds.has(1))
    return {
      advice: say`it holds only 0s and 1s: if they are bits, give {input bits}`,
      isSure: !complex && !mayBeErased,
    };
  const ofCounts = say`if counts, their {offset}, with {invert} if the high ones stand for 1`;
  const advice = say`if its whole numbers are two's complement words, give their {sampleType}; ${ofCounts}`;
  return kinds.size > 2 ? { advice } : undefined;
}

/** How many frames have each status that occurs, in words. */
export function describeCounts(counts: Record<FrameStatus, number>): string {
  const parts = FRAME_STATUSES.filter((status) => counts[status] > 0).map((status) => `${counts[status]} ${status}`);
  return `${parts.join(', ')}${counts.settled > 0 ? ' (no CRC, so none is verified)' : ''}`;
}

/** What to suspect when nearly every frame fails. */
function likelyCauses({ code, cell }: Receiver, options: DecodeOptions, isSampled: boolean, isFile: boolean): Note[] {
  const { nr } = code;
  const [hasCrc, isComplex] = [code.crc !== 'none', options.channelGains ?? hasComplexSymbols(options.modulation)];
  return [
    nr === 'pbch' && !cell && say`scrambling by the cell's identity, which was not given: {cellId}`,
    cell && say`another cell than this one: {cellId}`,
    nr &&
      nr !== 'pbch' &&
      say`another payload size or length than the sender's: {k}, {e}${nr === 'dci' ? say`, or another {rnti}` : ''}`,
    nr
      ? say`steps that the sender left out, as MATLAB can: {crcOnes 0}, {inputInterleaver false}, {channelInterleaver false}, {rateRecovered}`
      : say`another code than the sender's: {k}, {construction}, {designVariance}, {systematic}, {bitReversed}, {permutation}`,
    !hasCrc && say`a CRC that the sender added, and that was not given: {crc}`,
    nr && nr !== 'pbch' && say`scrambling that is not undone, or undone twice: {scramble}`,
    !nr && hasCrc && say`another CRC, start, mask or reflection: {crc}, {crcOnes}, {crcInit}, {crcMask}`,
    hasCrc &&
      say`the opposite sign, with positive values for 1 as in Sionna: ${isFile ? say`{invert}` : 'negate them'}`,
    isComplex && say`another {modulation}, or a phase that is not corrected: {channelGains}, {pilots}`,
    say`frames that do not start at the first value${isFile ? say`, or lie the other way in the file: {framesIn}` : ''}`,
    isSampled &&
      (isFile ? say`a wrong gain, offset or type of sample: {gain}, {offset}, {sampleType}` : say`a wrong {gain}`),
    'noise that is too strong for the code',
  ].flatMap((cause) => (cause ? [say`  - ${cause}`] : []));
}

/** That the decoded words belie the LLRs, if they do, and the setting that mends those. */
function llrWarning(decoded: Decoded, { name }: DecoderSettings, options: DecodeOptions): Note | undefined {
  const { llrExcess, largeLlrExcess, startingNoise: noise } = decoded;
  const excess = llrExcess ?? largeLlrExcess;
  if (!excess) return undefined;
  const [{ input, channel }, { gain }] = [signalOf(options), options];
  const size = excess > 1 ? `${rough(excess)} times too large` : `${rough(1 / excess)} times too small`;
  const finding = `warning: the probabilities do not hold, for the decoded words show that the ${llrExcess ? '' : 'larger '}LLRs are about ${size}`;
  if (tracksNoise(name)) return finding;
  if (largeLlrExcess)
    return say`${finding}: if the noise drifts, give ${input === 'llr' ? 'the samples to ' : ''}{decoder hmm-scl}`;
  if (input === 'llr' && typeof gain !== 'object')
    return say`${finding}: give {gain ${rough(excess * (typeof gain === 'number' ? gain : 1))}}`;
  if (noise === null) return finding;
  const level = channel === 'bsc' ? 1 / (1 + (1 / noise - 1) ** (1 / excess)) : noise * excess;
  return say`${finding}: give {${CHANNELS[channel].level} ${rough(level)}}, or if the noise drifts {decoder hmm-scl}`;
}

export class DecodeSummary {
  frames = 0;
  readonly counts = Object.fromEntries(FRAME_STATUSES.map((status) => [status, 0])) as Record<FrameStatus, number>;
  private readonly totals = { iterations: 0, qpFailures: 0 };
  /** The sum of the chances of error of the frames that are kept. */
  private expectedErrors = 0;
  private belied?: Note;
  private last!: Decoded;
  private gain: number | null = null;
  private others = { frames: 0, least: Infinity, most: 0 };
  private readonly said = new Set<string>();

  constructor(
    private readonly receiver: Receiver,
    private readonly options: DecodeOptions,
  ) {}

  add(decoded: Decoded): void {
    decoded.status.forEach((status, frame) => {
      this.counts[status]++;
      if (status === 'constant') return;
      if (status !== 'rejected' && status !== 'failed') this.expectedErrors += decoded.errorProbability?.[frame] ?? 0;
      this.gain ??= decoded.gain;
      const gain = decoded.frameGains?.[frame];
      if (gain === undefined || gain === Math.fround(this.gain!)) return;
      const { frames, least, most } = this.others;
      this.others = { frames: frames + 1, least: Math.min(least, gain), most: Math.max(most, gain) };
    });
    this.belied ??= llrWarning(decoded, this.receiver.decoder, this.options);
    [this.last, this.frames] = [decoded, this.frames + decoded.frames];
    this.totals.iterations += total(decoded.work ?? decoded.iterations);
    this.totals.qpFailures += total(decoded.qpFailures);
  }

  /** The gain and the noise that decoding works with, as far as they have not been said. */
  news(): Note[] {
    const { gain, options, others, said } = this;
    const noise = findNoiseAxis(options) ? null : this.last.startingNoise;
    const lines: Note[] = [];
    if (gain !== null) {
      const range = `from ${short(others.least)} to ${short(others.most)}`;
      const but = others.frames > 0 ? `; another in ${countOf(others.frames, 'frame')}, ${range}` : '';
      if (typeof options.gain === 'number') lines.push(`gain ${short(gain)}, as given`);
      else if (others.frames > this.frames / 2) lines.push(`the gain differs from frame to frame, ${range}`);
      else lines.push(`gain ${short(gain)}${gain === 1 ? ' fits' : ', found in'} the samples${but}`);
      const { variance } = options;
      if (variance !== undefined && gain !== 1)
        lines.push(
          `variance ${variance} is taken at gain 1, which is ${short(variance * gain ** 2)} in the file's units`,
        );
      if (noise !== null) lines.push(`starting from variance ${noise.toPrecision(4)}, estimated from the samples`);
    } else if (noise !== null && options.input === 'bits' && options.channel !== 'bec')
      lines.push(say`starting from a crossover of ${noise}; {crossover} sets it`);
    return lines.filter((line) => !said.has(wordNote(line)) && said.add(wordNote(line)));
  }

  /** The share of the frames that met a check. */
  get shareMet(): number {
    return (this.counts.verified + this.counts.settled) / this.frames;
  }

  /** Whether enough frames met a check to show that the file is what it was taken for. */
  get isBorneOut(): boolean {
    return this.shareMet > 1 - NEARLY_ALL;
  }

  outcome(): string {
    const [{ frames, counts }, { iterations, qpFailures }] = [this, this.totals];
    const failures = qpFailures > 0 ? `; ${qpFailures} QP solves fell back to the box window` : '';
    const cost = `${(iterations / frames).toFixed(2)} iterations a frame${failures}`;
    const kept = (['verified', 'settled', 'unchecked'] as const).find((status) => counts[status] > 0);
    const wrong =
      kept && this.last.errorProbability ? `; expect ${rough(this.expectedErrors)} wrong among the ${kept}` : '';
    return `decoded ${countOf(frames, 'frame')}: ${describeCounts(counts)}${wrong}; ${cost}`;
  }

  /** What constant frames are, how far the probabilities are off, how weak a check was, and what to suspect if nearly all failed. */
  warnings({ isFile = true } = {}): Note[] {
    const [{ code, variants, decoder }, { counts }] = [this.receiver, this];
    // A rejected frame has passed any CRC, and so speaks for the code.
    const doubted = code.crc === 'none' ? counts.rejected : 0;
    const [passes, failed] = [counts.verified + counts.rejected - doubted, counts.failed + doubted];
    const { constant } = counts;
    const [lines, live]: [Note[], number] = [constant > 0 ? [CONSTANT_FRAMES] : [], this.frames - constant];
    if (this.belied) lines.push(this.belied);
    // How many words a frame offers to the CRC, and the chance that one of so many wrong ones passes it.
    const rounds =
      this.last.channelGains && (decoder.csi ?? 'tracked') === 'tracked' ? Math.max(1, decoder.gainRounds) : 1;
    const tries = rounds * variants.length * (takesSetting(decoder.name, 'flips') ? 1 + decoder.flips : decoder.list);
    const bits = checkedBits(variants[0]);
    const chance = 1 - (1 - 2 ** -bits) ** tries;
    const odds = `about 1 wrong frame in ${Math.round(1 / chance)} passes`;
    // Frames of another code would pass this often one time in a hundred.
    const isChance = passes > 0 && decoder.name !== 'own decoder' && betainc(chance, passes, failed + 1) > 0.01;
    const weak = say`with no {rnti} only 8 of the CRC's 24 bits are checked, which is 65536 times weaker`;
    const doubt = `${passes} of ${live} may be chance, and do not show that the code is right`;
    if (variants[0].blind) lines.push(say`${weak}: ${odds}, with a random RNTI`);
    else if (isChance) lines.push(`warning: ${odds} ${bits} CRC bits here, so ${doubt}`);
    const share =
      failed === this.frames
        ? 'every frame'
        : failed >= NEARLY_ALL * this.frames
          ? 'nearly every frame'
          : 'many frames';
    if (failed > 0 && (failed >= NEARLY_ALL * this.frames || (isChance && failed >= 3)))
      lines.push(
        `${share} failed${doubted > 0 ? ' or was rejected' : ''}; likely causes:`,
        ...likelyCauses(this.receiver, this.options, this.gain !== null, isFile),
      );
    return lines;
  }
}
