import type { Costs } from '../backend/backend.js';
import { DECODERS, tracksNoise, type DecoderSettings } from '../backend/decoders.js';
import { decoderRounds, type Round } from '../backend/rounds.js';
import { addStageTime, Outcome } from '../backend/tally.js';
import { Words } from '../code/packed-bits.js';
import { Region } from '../code/schedule.js';
import { DECISION_LLR, HMM_MEAN_STATE, HMM_REDRAW } from '../estimate/hmm-model.js';
import { WindowEstimator } from '../estimate/window-estimator.js';
import { LANES, VECTOR_BYTES, type Machine } from './machine.js';

const NO_FRAME = -1;

/** Four frames in the lanes of the same vectors. */
interface Group {
  address: number;
  /** Each lane's place in the job. */
  frames: Int32Array;
}

export interface FrameSource {
  frames: number;
  assumedNoise: number;
  /** What the samples are multiplied by to give LLRs. */
  llrScale: number;
  /** Puts the samples of four frames in a group, from the `first`; for the genie, their noise levels too. */
  fill(group: number, first: number): void;
  /** Called once for each frame, while its final state is in a lane. */
  finish?(group: number, lane: number, frame: number): void;
  costs?: Costs;
}

/**
 * Runs a decoder's rounds on groups of four frames. Most frames pass the first round. Those that SCAN must iterate
 * further move to a second group, whose lanes are refilled as they finish, so no lane works on a finished frame.
 */
export class GroupDecoder {
  readonly windows: WindowEstimator;
  private readonly rounds: Round[];
  private readonly fresh: Group;
  private readonly survivors: Group;
  private source!: FrameSource;
  private outcomes = new Uint32Array();
  private lapStart = 0;

  constructor(
    readonly machine: Machine,
    private readonly settings: DecoderSettings,
  ) {
    this.rounds = decoderRounds(settings, machine.code.crc);
    this.windows = new WindowEstimator(machine.code.n, settings.name === 'w2scan' ? settings.alpha : null);
    [this.fresh, this.survivors] = machine.groups.map((address) => ({ address, frames: new Int32Array(LANES) }));
  }

  /** Returns {@link Outcome.count} words for each frame, which the next run overwrites. */
  run(source: FrameSource): Uint32Array {
    const { fresh, survivors, rounds } = this;
    const { kernels } = this.machine;
    const { walk, estimator } = DECODERS[this.settings.name];
    this.source = source;
    // Reused, because the collector lets tens of megabytes of dropped arrays pile up.
    const words = source.frames * Outcome.count;
    if (this.outcomes.length < words) this.outcomes = new Uint32Array(2 ** Math.ceil(Math.log2(words)));
    this.outcomes.fill(0, 0, words);
    this.lapStart = performance.now();
    survivors.frames.fill(NO_FRAME);
    for (let first = 0; first < source.frames; first += LANES) {
      for (let lane = 0; lane < LANES; lane++)
        fresh.frames[lane] = first + lane < source.frames ? first + lane : NO_FRAME;
      source.fill(fresh.address, first);
      if (estimator === 'genie') kernels.intrinsicFromNoise(fresh.address);
      else kernels.intrinsicScaled(fresh.address, source.llrScale);
      this.lap('draw');
      for (let round = 0; isBusy(fresh); round++) {
        if (round > 0 && walk === 'scan' && this.settings.earlyStop) this.adoptSurvivors();
        else this.play(fresh, rounds[round]);
      }
    }
    while (isBusy(survivors)) this.play(survivors, rounds[1]);
    return this.outcomes.subarray(0, words);
  }

  /** Leaves the HMM's estimate in the group's noise region and L₀. */
  estimateByHmm(group: number, from: Round['estimateFrom']): void {
    const { machine } = this;
    if (from === 'decision') machine.kernels.trustDecision(group, DECISION_LLR);
    // prettier-ignore
    machine.kernels.hmm(group, machine.work, from === 'samples', this.source.assumedNoise, machine.table('hmmLevels'),
      HMM_MEAN_STATE, HMM_REDRAW);
  }

  /** Leaves ẑ² in the group's noise region and r(d) in its scratch space. */
  gatherStatistics(group: number): void {
    const { machine } = this;
    machine.kernels.squaredNoise(group);
    machine.kernels.correlate(group, machine.table('twiddles'), machine.table('shifts'));
  }

  /** Replaces one lane's ẑ² by the estimate of {@link windows}, and counts a failed QP against the frame. */
  estimateWindow(group: number, lane: number, frame: number): void {
    const { machine } = this;
    const zSquaredAt = machine.regionIndex(group, lane, Region.noise);
    if (this.windows.estimate(machine.floats, zSquaredAt, machine.regionIndex(group, lane, Region.scratch), LANES))
      return;
    this.outcomes[frame * Outcome.count + Outcome.qpFailures]++;
  }

  /** Copies all that later rounds and the final estimate need of a frame. */
  copyFrame(from: number, fromLane: number, to: number, toLane: number): void {
    const { kernels, length, wordCount, tables } = this.machine;
    const copy = (position: number, count: number): void =>
      kernels.copyLane(from + position * VECTOR_BYTES + 4 * fromLane, to + position * VECTOR_BYTES + 4 * toLane, count);
    copy(-Words.count * wordCount, Words.count * wordCount + length);
    copy(Region.persistent * length, tables.persistentValues);
    if (tracksNoise(this.settings.name)) copy(Region.extrinsic * length, 2 * length);
  }

  private adoptSurvivors(): void {
    const { fresh, survivors } = this;
    for (let lane = 0; lane < LANES; lane++) {
      if (fresh.frames[lane] === NO_FRAME) continue;
      while (!survivors.frames.includes(NO_FRAME)) this.play(survivors, this.rounds[1]);
      const free = survivors.frames.indexOf(NO_FRAME);
      this.copyFrame(fresh.address, lane, survivors.address, free);
      survivors.frames[free] = fresh.frames[lane];
      fresh.frames[lane] = NO_FRAME;
      this.lap('pack');
    }
  }

  private play(group: Group, { estimateFrom, pass }: Round): void {
    if (estimateFrom !== 'nothing') this.estimate(group, estimateFrom);
    const { machine } = this;
    const { kernels } = machine;
    const schedule = pass === 'list' ? 'list' : pass === 'first-scan' ? 'firstScan' : 'scan';
    const firstStep = machine.table(schedule);
    const endStep = machine.tableEnd(schedule);
    const isScan = pass === 'scan' || pass === 'first-scan';
    if (isScan) kernels.scan(group.address, firstStep, endStep);
    if (pass === 'sc') kernels.successiveCancellation(group.address, firstStep, endStep);
    for (let lane = 0; pass === 'list' && lane < LANES; lane++) {
      if (group.frames[lane] === NO_FRAME) continue;
      kernels.listDecode(group.address, lane, firstStep, endStep, this.settings.list, machine.work);
    }
    this.lap(isScan ? 'scan' : pass);
    this.check(group, isScan);
  }

  private estimate({ address, frames }: Group, from: Round['estimateFrom']): void {
    if (DECODERS[this.settings.name].estimator === 'hmm') {
      this.estimateByHmm(address, from);
      return this.lap('hmm');
    }
    this.gatherStatistics(address);
    this.lap('statistics');
    const { costs } = this.source;
    for (let lane = 0; lane < LANES; lane++) {
      if (frames[lane] === NO_FRAME) continue;
      this.estimateWindow(address, lane, frames[lane]);
      if (costs) costs.hostEstimates++;
    }
    this.machine.kernels.intrinsicFromNoise(address);
    if (costs) costs.hostSeconds += (performance.now() - this.lapStart) / 1000;
    this.lap('window');
  }

  private check({ address, frames }: Group, isScan: boolean): void {
    const { outcomes, machine } = this;
    const { earlyStop } = this.settings;
    let passedLanes = -1;
    for (let lane = 0; lane < LANES; lane++) {
      if (frames[lane] === NO_FRAME) continue;
      const at = frames[lane] * Outcome.count;
      const isLast = ++outcomes[at + Outcome.iterations] === this.rounds.length;
      if (!isLast && !earlyStop) continue;
      if (passedLanes < 0) passedLanes = machine.kernels.check(address, isScan);
      const passed = (passedLanes >> lane) & 1;
      if (!isLast && !passed) continue;
      outcomes[at + Outcome.passed] = passed;
      outcomes[at + Outcome.bitErrors] = machine.words[machine.kernels.bitErrors.value / 4 + lane];
      this.source.finish?.(address, lane, frames[lane]);
      frames[lane] = NO_FRAME;
    }
    this.lap('check');
  }

  private lap(stage: string): void {
    if (!this.source.costs) return;
    const now = performance.now();
    addStageTime(this.source.costs, stage, (now - this.lapStart) / 1000);
    this.lapStart = now;
  }
}

function isBusy({ frames }: Group): boolean {
  return frames[0] !== NO_FRAME || frames[1] !== NO_FRAME || frames[2] !== NO_FRAME || frames[3] !== NO_FRAME;
}
