import { Outcome, OUTCOME_WORDS } from '../engine/regions.js';
import { Kernel } from './kernel.js';
import type { Action, Program } from './program.js';

/** Measured speed may move a submission's size this far from the tuning's, either way. */
const SUBMISSION_RANGE = 16;

/** The work between two pauses outlasts the slowest read-back, Firefox's of 0.1 s. */
const PAUSE_SECONDS = 0.12;

/** A frame's traffic in some actions. */
const bytesOf = (actions: Action[]): number =>
  actions.reduce((sum, action) => sum + (action instanceof Kernel ? action.bytes : 0), 0);

/** What earlier batches of a program say about the next. It steers sizes and waits, and never a result. */
export class Forecast {
  /** The memory traffic that one submission may hold. */
  submissionBytes: number;
  /** The runs of new frames that a batch submits before it lets others have the device. */
  runsBetweenPauses = 1;
  private frames = 0;
  /** How many of those frames played each round. */
  private readonly played: number[];
  private readonly roundBytes: number[];

  constructor(private readonly program: Program) {
    this.submissionBytes = program.tuning.submissionBytes;
    this.played = program.rounds.map(() => 0);
    this.roundBytes = program.rounds.map(bytesOf);
  }

  /** The likely share of frames that play a round. Without data it is 1. */
  share(round: number): number {
    return (this.played[round] + 1) / (this.frames + 1);
  }

  /** A share that is very unlikely to be passed. */
  mostShare(round: number): number {
    return Math.min(1, (this.played[round] + 4 * Math.sqrt(this.played[round]) + 8) / this.frames);
  }

  forget(): void {
    this.frames = 0;
    this.played.fill(0);
  }

  /** Counts a batch's outcomes, and returns the traffic of its rounds. */
  learn(outcomes: Uint32Array): number {
    const { rounds } = this.program.plan;
    let bytes = 0;
    for (let at = Outcome.iterations; at < outcomes.length; at += OUTCOME_WORDS, this.frames++) {
      for (let round = 0; round < rounds.length && rounds[round].attempts <= outcomes[at]; round++) {
        this.played[round]++;
        bytes += this.roundBytes[round];
      }
    }
    return bytes;
  }

  pacePauses(secondsSinceLast: number): void {
    if (secondsSinceLast < PAUSE_SECONDS) this.runsBetweenPauses++;
  }

  /** `seconds` leaves out the fixed delay of each read-back, which no smaller submission would shorten. */
  pace(frames: number, roundBytes: number, seconds: number): void {
    const { source, tuning } = this.program;
    const allowed = ((roundBytes + frames * bytesOf(source)) / seconds) * tuning.submissionSeconds;
    const isTelling = seconds > tuning.submissionSeconds || allowed > this.submissionBytes;
    if (!(seconds > 0 && isTelling)) return;
    const [least, most] = [tuning.submissionBytes / SUBMISSION_RANGE, tuning.submissionBytes * SUBMISSION_RANGE];
    this.submissionBytes = Math.max(least, Math.min(most, allowed, 2 * this.submissionBytes));
  }
}
