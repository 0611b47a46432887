import betainc from '@stdlib/math-base-special-betainc';
import { checkedBits } from '../code/message-layout.js';
import { takesSetting } from '../decoders/decoders.js';
import { findNoiseAxis } from '../link/noise.js';
import { InputError, type Note, say } from '../options/errors.js';
import type { Decoded, Receiver } from './decoder.js';
import type { DecodeOptions } from './request.js';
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
const counted = (count: number, thing: string): string => `${count} ${thing}${count === 1 ? '' : 's'}`;
const total = (counts: Uint8Array | Uint16Array): number =>
  (counts as Uint8Array).reduce((sum, count) => sum + count, 0);

/** Refuses a file whose first frames are all plainly something else than samples. Silence is only not passed. */
export function refuseMisread({ noSignal }: Decoded, values: Float32Array, { input }: DecodeOptions): void {
  const has = (cause: NoSignalCause): boolean => noSignal.includes(1 + NO_SIGNAL_CAUSES.indexOf(cause));
  // Only the first block counts, so that the size of a batch does not.
  if (noSignal.subarray(0, framesPerBlock(values.length / noSignal.length)).includes(0)) return;
  const isBinary = values.every((value) => value === 0 || value === 1);
  const what = input === 'llr' ? 'LLRs' : 'samples';
  const mean = short(Math.abs(values.reduce((sum, value) => sum + value, 0) / values.length));
  let problem;
  if (has('bits') && isBinary)
    problem = say`it holds only 0s and 1s, which are bits and not ${what}: give {input bits}`;
  else if (has('axis'))
    problem = say`it holds times or indices, not ${what}: pick the ${what} with {column} or {variable}`;
  else if (has('offset') || (has('bits') && values.every((value) => value >= 0))) {
    const gain = input === 'llr' ? 1 : mean;
    const bits = Math.ceil(Math.log2(1 + values.reduce((most, value) => Math.max(most, value))));
    const areWhole = bits > 1 && bits <= 32 && values.every((value) => Number.isInteger(value) && value >= 0);
    const words = areWhole ? say`, if they are two's complement words their size, as in {sampleType i${bits}}` : '';
    problem = say`its values keep to one side of 0: if they are unsigned counts, give their zero with {offset} (their mean is ${mean} from 0)${words}, and for all-zero codewords {gain ${gain}}`;
  }
  if (problem) throw new InputError(problem);
}

export class DecodeSummary {
  frames = 0;
  private passed = 0;
  private iterations = 0;
  private qpFailures = 0;
  private readonly withoutSignal = new Map<NoSignalCause, { frames: number; first: number }>();
  private first?: Decoded;
  private startingNoise: number | null = null;
  private gain: number | null = null;
  private otherGains = { frames: 0, least: Infinity, most: 0 };

  constructor(
    private readonly receiver: Receiver,
    private readonly options: DecodeOptions,
  ) {}

  add(decoded: Decoded): void {
    this.first ??= decoded;
    if (this.gain === null && decoded.noSignal.includes(0)) this.gain = decoded.gain;
    this.startingNoise = decoded.startingNoise;
    decoded.noSignal.forEach((index, frame) => {
      const gain = decoded.frameGains?.[frame];
      if (index > 0) {
        const cause = NO_SIGNAL_CAUSES[index - 1];
        const { frames = 0, first = this.frames + frame + 1 } = this.withoutSignal.get(cause) ?? {};
        this.withoutSignal.set(cause, { frames: frames + 1, first });
      } else if (gain !== undefined && gain !== Math.fround(this.gain!)) {
        const { frames, least, most } = this.otherGains;
        this.otherGains = { frames: frames + 1, least: Math.min(least, gain), most: Math.max(most, gain) };
      }
    });
    this.frames += decoded.frames;
    this.passed += total(decoded.passed);
    this.iterations += total(decoded.iterations);
    this.qpFailures += total(decoded.qpFailures);
  }

  /** The gain and the noise that decoding worked with. */
  findings(): Note[] {
    const { gain, options, startingNoise, otherGains } = this;
    const lines = [];
    const isStated = findNoiseAxis(options) !== undefined;
    if (gain !== null) {
      const range = `from ${short(otherGains.least)} to ${short(otherGains.most)}`;
      const others = otherGains.frames > 0 ? `; another in ${counted(otherGains.frames, 'frame')}, ${range}` : '';
      if (typeof options.gain === 'number') lines.push(`gain ${short(gain)}, as given`);
      else if (otherGains.frames > this.frames / 2) lines.push(`the gain differs from frame to frame, ${range}`);
      else
        lines.push(
          gain === 1 ? `gain 1 fits the samples${others}` : `gain ${short(gain)}, found in the samples${others}`,
        );
      if (options.variance !== undefined && gain !== 1)
        lines.push(
          `variance ${options.variance} is taken at gain 1, which is ${short(options.variance * gain ** 2)} in the file's units`,
        );
    }
    if (!isStated && startingNoise !== null && gain !== null)
      lines.push(`starting from variance ${startingNoise.toPrecision(4)}, estimated from the samples`);
    if (!isStated && options.input === 'bits' && options.channel !== 'bec' && startingNoise !== null)
      lines.push(say`starting from a crossover of ${startingNoise}; {crossover} sets it`);
    return lines;
  }

  /** Whether enough frames passed a check to show that the file is what it was taken for. */
  get isBorneOut(): boolean {
    return Boolean(this.first?.checked) && this.passed > (1 - NEARLY_ALL) * this.frames;
  }

  outcome(): string {
    const [passed, failed] = [this.passed, this.frames - this.passed];
    const check =
      this.receiver.code.crc !== 'none'
        ? `${passed} passed the check, ${failed} failed`
        : this.first?.checked
          ? `no CRC, so none is verified; ${passed} settled on a codeword, which a wrong code or message can too, and ${failed} did not`
          : 'no check without a CRC';
    const failures = this.qpFailures > 0 ? `; ${this.qpFailures} QP solves fell back to the box window` : '';
    return `decoded ${this.frames} frames: ${check}; ${(this.iterations / this.frames).toFixed(2)} iterations a frame${failures}`;
  }

  /** Frames with no signal, how weak a check was, and what to suspect if nearly all failed. */
  warnings(): Note[] {
    const lines: Note[] = [...this.withoutSignal].map(([cause, { frames, first }]) => {
      const remedy = cause === 'constant' ? say`; for all-zero codewords, give their {gain}` : '';
      return say`not passed: no signal in ${counted(frames, 'frame')} (${CAUSE_WORDS[cause]}; the first is frame ${first})${remedy}`;
    });
    const live = [...this.withoutSignal.values()].reduce((left, { frames }) => left - frames, this.frames);
    const { crc } = this.receiver.code;
    const isBlind = this.receiver.candidates[0].blind;
    const bits = isBlind ? 8 : checkedBits(this.receiver.code);
    // The chance that at least one of so many wrong words passes the CRC.
    const chanceIn = (tries: number): number => 1 - (1 - 2 ** -bits) ** tries;
    const odds = Math.round(1 / chanceIn(this.tries()));
    if (isBlind)
      lines.push(
        say`with no {rnti} only 8 of the CRC's 24 bits are checked, which is 65536 times weaker: about 1 wrong frame in ${odds} passes, with a random RNTI`,
      );
    // Frames of another code would pass this often one time in a hundred. The shorter lists before the last try too.
    const isChance =
      crc !== 'none' &&
      this.passed > 0 &&
      betainc(chanceIn(1.5 * this.tries()), this.passed, live - this.passed + 1) > 0.01;
    if (isChance && !isBlind)
      lines.push(
        `warning: about 1 wrong frame in ${odds} passes ${bits} CRC bits here, so ${this.passed} of ${live} may be chance, and do not show that the code is right`,
      );
    const failed = this.first?.checked ? live - this.passed : 0;
    if (failed > 0 && (failed >= NEARLY_ALL * live || (isChance && failed >= 3)))
      lines.push(
        `${this.passed === 0 ? 'every frame' : failed >= NEARLY_ALL * live ? 'nearly every frame' : 'many frames'} failed; likely causes:`,
        ...this.causes().map((cause) => say`  - ${cause}`),
      );
    else if (crc === 'none' && failed > live / 10) lines.push(say`besides noise, frames fail from ${MISSING_CRC}`);
    return lines;
  }

  /** How many words a frame offers to the CRC. */
  private tries(): number {
    const { name, list, flips, csi = 'tracked', gainRounds } = this.receiver.decoder;
    const words = takesSetting(name, 'flips') ? 1 + flips : list;
    const rounds = this.first?.channelGains && csi === 'tracked' ? Math.max(1, gainRounds) : 1;
    return rounds * words * this.receiver.candidates.length;
  }

  private causes(): Note[] {
    const { options } = this;
    const { code, cell } = this.receiver;
    const isComplex = options.channelGains !== undefined || (options.modulation ?? 'bpsk') !== 'bpsk';
    const isPbch = code.nr === 'pbch';
    const isSampled = this.gain !== null;
    return [
      isPbch &&
        (!cell
          ? say`scrambling by the cell's identity, which was not given: {cellId}`
          : say`another cell than this one: {cellId}`),
      code.nr
        ? !isPbch &&
          say`another payload size or length than the sender's: {k}, {e}${code.nr === 'dci' ? say`, or another {rnti}` : ''}`
        : say`another code than the sender's: {k}, {construction}, {designVariance}, {systematic}, {bitReversed}, {permutation}`,
      code.nr &&
        say`steps that the sender left out, as MATLAB can: {crcOnes 0}, {inputInterleaver false}, {channelInterleaver false}, {rateRecovered}`,
      code.crc === 'none' && MISSING_CRC,
      code.nr && !isPbch && say`scrambling that is not undone, or undone twice: {scramble}`,
      !code.nr &&
        code.crc !== 'none' &&
        say`another CRC, or one that starts from ones, is masked or is reflected: {crc}, {crcOnes}, {crcInit}, {crcMask}`,
      code.crc !== 'none' && say`the opposite sign, with positive values for 1 as in Sionna: {invert}`,
      isComplex && say`another {modulation}, or a phase that is not corrected: {channelGains}, {pilots}`,
      say`frames that do not start at the first value, or lie the other way in the file: {framesIn}`,
      isSampled && say`a wrong gain, offset or type of sample: {gain}, {offset}, {sampleType}`,
      isSampled
        ? say`noise that is too strong for the code, or comes in bursts: {decoder hmm-scl}, with a CRC, does best`
        : 'noise that is too strong for the code',
    ].filter((cause) => cause !== false && cause !== undefined);
  }
}
