import betainc from '@stdlib/math-base-special-betainc';
import { checkedBits } from '../code/message-layout.js';
import { takesSetting } from '../decoders/decoders.js';
import { hasComplexSymbols } from '../link/modulation.js';
import { findNoiseAxis } from '../link/noise.js';
import { type Note, say, wordNote } from '../options/errors.js';
import { PassEvidence } from './pass-evidence.js';
import type { Receiver } from './receiver.js';
import { type Decoded, type DecodeOptions, meanOf } from './request.js';
import { framesPerBlock } from './scale/scale.js';
import { NO_SIGNAL_CAUSES, type NoSignalCause } from './scale/signal.js';

// What is said of a decoded file.

const NEARLY_ALL = 0.9;
const MISSING_CRC = say`a CRC that the sender added, and that was not given: {crc}`;
const CAUSE_WORDS: Record<NoSignalCause, string> = {
  silence: 'silence',
  constant: "a constant that is not the signal's amplitude",
  bits: '0s and one other value, as of bits',
  offset: 'an offset, or unsigned counts',
  axis: 'times or indices',
};

const short = (value: number): string => String(Number(value.toPrecision(4)));
export const countOf = (count: number, thing: string): string => `${count} ${thing}${count === 1 ? '' : 's'}`;
const total = (counts: Uint8Array | Uint16Array): number => (counts as Uint8Array).reduce((sum, one) => sum + one, 0);

/** What a file is, if its first frames are all plainly something else than samples. Silence is only not passed. */
export function misreadingOf({ noSignal }: Decoded, values: Float32Array, { input }: DecodeOptions): Note | undefined {
  const has = (cause: NoSignalCause): boolean => noSignal.includes(1 + NO_SIGNAL_CAUSES.indexOf(cause));
  // Only the first block counts, so that the size of a batch does not.
  if (noSignal.subarray(0, framesPerBlock(values.length / noSignal.length)).includes(0)) return undefined;
  const what = input === 'llr' ? 'LLRs' : 'samples';
  const areCounts = values.every((value) => Number.isInteger(value) && value >= 0);
  const bits = areCounts ? Math.ceil(Math.log2(1 + values.reduce((most, value) => Math.max(most, value)))) : NaN;
  if (has('bits') && bits === 1) return say`it holds only 0s and 1s, which are bits and not ${what}: give {input bits}`;
  if (has('axis')) return say`it holds times or indices, not ${what}: pick the ${what} with {column} or {variable}`;
  if (!has('offset') && !(has('bits') && values.every((value) => value >= 0))) return undefined;
  const mean = short(Math.abs(meanOf(values)));
  const words =
    bits > 1 && bits <= 32 ? say`, if they are two's complement words their size, as in {sampleType i${bits}}` : '';
  return say`its values keep to one side of 0: if they are unsigned counts, give their zero with {offset} (their mean is ${mean} from 0)${words}, and for all-zero codewords {gain ${input === 'llr' ? 1 : mean}}`;
}

/** What to suspect when nearly every frame fails. */
function likelyCauses({ code, cell }: Receiver, options: DecodeOptions, isSampled: boolean): Note[] {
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
    !hasCrc && MISSING_CRC,
    nr && nr !== 'pbch' && say`scrambling that is not undone, or undone twice: {scramble}`,
    !nr && hasCrc && say`another CRC, start, mask or reflection: {crc}, {crcOnes}, {crcInit}, {crcMask}`,
    hasCrc && say`the opposite sign, with positive values for 1 as in Sionna: {invert}`,
    isComplex && say`another {modulation}, or a phase that is not corrected: {channelGains}, {pilots}`,
    say`frames that do not start at the first value, or lie the other way in the file: {framesIn}`,
    isSampled && say`a wrong gain, offset or type of sample: {gain}, {offset}, {sampleType}`,
    say`noise that is too strong for the code${isSampled ? say`, or comes in bursts: {decoder hmm-scl}, with a CRC, does best` : ''}`,
  ].flatMap((cause) => (cause ? [say`  - ${cause}`] : []));
}

export class DecodeSummary {
  frames = 0;
  private readonly totals = { passed: 0, iterations: 0, qpFailures: 0 };
  private readonly withoutSignal = new Map<NoSignalCause, { frames: number; first: number }>();
  private last!: Decoded;
  private gain: number | null = null;
  private others = { frames: 0, least: Infinity, most: 0 };
  private readonly evidence = new PassEvidence();
  private readonly said = new Set<string>();

  constructor(
    private readonly receiver: Receiver,
    private readonly options: DecodeOptions,
  ) {}

  add(decoded: Decoded, values: Float32Array): void {
    if (this.receiver.code.crc === 'none') this.evidence.add(decoded, values, this.options.input === 'bits');
    if (decoded.noSignal.includes(0)) this.gain ??= decoded.gain;
    decoded.noSignal.forEach((index, frame) => {
      const [cause, gain] = [NO_SIGNAL_CAUSES[index - 1], decoded.frameGains?.[frame]];
      if (cause) {
        const { frames = 0, first = this.frames + frame + 1 } = this.withoutSignal.get(cause) ?? {};
        this.withoutSignal.set(cause, { frames: frames + 1, first });
      } else if (gain !== undefined && gain !== Math.fround(this.gain!)) {
        const { frames, least, most } = this.others;
        this.others = { frames: frames + 1, least: Math.min(least, gain), most: Math.max(most, gain) };
      }
    });
    [this.last, this.frames] = [decoded, this.frames + decoded.frames];
    for (const key of ['passed', 'iterations', 'qpFailures'] as const) this.totals[key] += total(decoded[key]);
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

  /** Whether enough frames passed a check to show that the file is what it was taken for. */
  get isBorneOut(): boolean {
    return this.last.checked && this.totals.passed > (1 - NEARLY_ALL) * this.frames;
  }

  outcome(): string {
    const [{ frames }, { passed, iterations, qpFailures }] = [this, this.totals];
    const withoutCrc = this.last.checked
      ? `no CRC, so none is verified; ${passed} settled on a codeword, which a wrong code or message can too, and ${frames - passed} did not`
      : 'no check without a CRC';
    const check =
      this.receiver.code.crc === 'none' ? withoutCrc : `${passed} passed the check, ${frames - passed} failed`;
    const failures = qpFailures > 0 ? `; ${qpFailures} QP solves fell back to the box window` : '';
    return `decoded ${frames} frames: ${check}; ${(iterations / frames).toFixed(2)} iterations a frame${failures}`;
  }

  /** Frames with no signal, how weak a check was, and what to suspect if nearly all failed. */
  warnings(): Note[] {
    const lines: Note[] = [...this.withoutSignal].map(([cause, { frames, first }]) => {
      const remedy = cause === 'constant' ? say`; for all-zero codewords, give their {gain}` : '';
      return say`not passed: no signal in ${countOf(frames, 'frame')} (${CAUSE_WORDS[cause]}; the first is frame ${first})${remedy}`;
    });
    const live = [...this.withoutSignal.values()].reduce((left, { frames }) => left - frames, this.frames);
    const [{ code, candidates, decoder }, { passed }] = [this.receiver, this.totals];
    // How many words a frame offers to the CRC, and the chance that one of so many wrong ones passes it.
    const rounds =
      this.last.channelGains && (decoder.csi ?? 'tracked') === 'tracked' ? Math.max(1, decoder.gainRounds) : 1;
    const tries = rounds * candidates.length * (takesSetting(decoder.name, 'flips') ? 1 + decoder.flips : decoder.list);
    const bits = checkedBits(candidates[0]);
    const chanceIn = (words: number): number => 1 - (1 - 2 ** -bits) ** words;
    const odds = `about 1 wrong frame in ${Math.round(1 / chanceIn(tries))} passes`;
    // Frames of another code would pass this often one time in a hundred. The shorter lists before the last try too.
    const isChance =
      code.crc !== 'none' && passed > 0 && betainc(chanceIn(1.5 * tries), passed, live - passed + 1) > 0.01;
    const weak = say`with no {rnti} only 8 of the CRC's 24 bits are checked, which is 65536 times weaker`;
    const doubt = `${passed} of ${live} may be chance, and do not show that the code is right`;
    if (candidates[0].blind) lines.push(say`${weak}: ${odds}, with a random RNTI`);
    else if (isChance) lines.push(`warning: ${odds} ${bits} CRC bits here, so ${doubt}`);
    const failed = this.last.checked ? live - passed : 0;
    const share = passed === 0 ? 'every frame' : failed >= NEARLY_ALL * live ? 'nearly every frame' : 'many frames';
    if (failed > 0 && (failed >= NEARLY_ALL * live || (isChance && failed >= 3)))
      lines.push(`${share} failed; likely causes:`, ...likelyCauses(this.receiver, this.options, this.gain !== null));
    else if (code.crc === 'none' && failed > live / 10) lines.push(say`besides noise, frames fail from ${MISSING_CRC}`);
    return [...lines, ...this.evidence.warnings()];
  }
}
