import { COUNTED_ROUNDS } from './buffers.js';
import type { Program } from './program.js';

/** Measured speed may move a submission's size this far from the tuning's, either way. */
const SUBMISSION_RANGE = 16;

/** The work between two pauses outlasts the slowest read-back, Firefox's of 0.1 s. */
const PAUSE_SECONDS = 0.12;

/** What earlier batches of a program say about the next. It steers sizes and waits, and never a result. */
export class Forecast {
  /** The memory traffic that one submission may hold, and the time that it should take. */
  submissionBytes: number;
  readonly submissionSeconds: number;
  /** The runs of new frames that a batch submits before it lets others have the device. */
  runsBetweenPauses = 1;
  /** The frames that it has learned from. */
  frames = 0;
  /** How many of those failed each round. */
  private readonly failed = Array<number>(COUNTED_ROUNDS).fill(0);
  private readonly roundBytes: number[];
  private readonly usualBytes: number;
  /** The words that sized records took on their way to the host, and the most that they could have. At first, a guess. */
  private readonly records = { words: 1, mostWords: 8 };

  /** @param losses Devices lost before this one. A submission that outlasted the driver's patience may be why. */
  constructor(program: Program, losses = 0) {
    this.submissionBytes = this.usualBytes = program.tuning.submissionBytes / 2 ** losses;
    this.submissionSeconds = program.tuning.submissionSeconds / 2 ** losses;
    this.roundBytes = program.rounds.map((_, round) =>
      program.kernelsOf(round, round + 1).reduce((sum, { bytes }) => sum + bytes, 0),
    );
  }

  /** The likely share of frames that play a round. Without data it is 1. */
  share(round: number): number {
    return (played(round, this.frames, this.failed) + 1) / (this.frames + 1);
  }

  /** A share that is very unlikely to be passed. */
  mostShare(round: number): number {
    const count = played(round, this.frames, this.failed);
    return Math.min(1, (count + 4 * Math.sqrt(count) + 8) / this.frames);
  }

  /** The likely share of their largest size that records for the host take. */
  get recordShare(): number {
    return this.records.words / this.records.mostWords;
  }

  forget(): void {
    this.frames = 0;
    this.failed.fill(0);
  }

  /** `seconds` leaves out the fixed delay of each read-back, which no smaller submission would shorten. */
  learn(frames: number, failedByRound: number[], seconds: number): void {
    this.frames += frames;
    failedByRound.forEach((count, round) => (this.failed[round] += count));
    const bytes = this.roundBytes.reduce((sum, each, round) => sum + each * played(round, frames, failedByRound), 0);
    const allowed = (bytes / seconds) * this.submissionSeconds;
    const isTelling = seconds > this.submissionSeconds || allowed > this.submissionBytes;
    if (!(seconds > 0 && isTelling)) return;
    const [least, most] = [this.usualBytes / SUBMISSION_RANGE, this.usualBytes * SUBMISSION_RANGE];
    this.submissionBytes = Math.max(least, Math.min(most, allowed, 2 * this.submissionBytes));
  }

  learnRecords(words: number, mostWords: number): void {
    this.records.words += words;
    this.records.mostWords += mostWords;
  }

  pacePauses(secondsSinceLast: number): void {
    if (secondsSinceLast < PAUSE_SECONDS) this.runsBetweenPauses++;
  }
}

/** Rounds past those that are counted are taken to lose no more frames. */
function played(round: number, frames: number, failedByRound: number[]): number {
  return round === 0 ? frames : failedByRound[Math.min(round, COUNTED_ROUNDS) - 1];
}
