import { Recent } from '../../link/tools.js';
import type { FrameView } from '../plan/frame-view.js';
import { type Leg, makePlan, type Plan, type Span, type Step } from '../plan/plan.js';
import { Outcome, OUTCOME_WORDS } from '../plan/regions.js';
import type { Stage } from '../plan/stage.js';
import type { Job } from '../runner.js';
import { addStageTime } from '../tally.js';
import type { Task } from '../tasks/task.js';
import { taskOf } from '../tasks/tasks.js';
import { type HostJob, runOnHost } from '../threads/host-job.js';
import { type Call, LANES, Machine } from './machine.js';

const ALL_LANES = 2 ** LANES - 1;

/** Four frames in the lanes of the same vectors, and the steps that they wait for. */
interface Group extends Pick<Leg, 'carried'> {
  address: number;
  calls: Call[];
  stages: Pick<Stage, 'costs' | 'onHost'>[];
  outputs: FrameView;
  /** The index of the first lane's outcome among the machine's words. */
  outcomeAt: number;
  /** A bit for each lane that holds a frame; and for each, its place in the job and the round that it waits for. */
  lanes: number;
  frames: Int32Array;
  rounds: Int32Array;
}

const areSame = (a: Step[], b: Step[]): boolean => a.length === b.length && a.every((step, i) => step === b[i]);

/**
 * Runs a plan on groups of four frames. Each kind of round has a group, which plays when it is full. A frame that fails
 * moves on to its next round's group, so no lane works on a finished frame.
 */
class LaneScheduler {
  private readonly machine: Machine;
  /** The first takes new frames. The last takes finished ones, if the plan has stages for them. */
  private readonly groups: Group[];
  private readonly groupOfRound: Group[];
  private readonly attempts: number[];
  private readonly finishing?: Group;
  private readonly inputs: FrameView;
  private readonly cleared: Span[];
  private task!: Task;
  private outcomes = new Uint32Array();
  private lapStart = 0;

  constructor(plan: Plan, dropped?: LaneScheduler) {
    const { source, rounds, finish } = plan;
    const legs: Leg[] = [{ steps: [...source, ...(rounds[0]?.steps ?? [])], carried: [] }];
    const legOfRound = rounds.map((round, i) => {
      if (i === 1 || (i > 1 && !areSame(round.steps, rounds[i - 1].steps))) legs.push(round);
      return legs.length - 1;
    });
    if (finish.steps.length > 0) legs.push(finish);
    const steps = legs.map((leg) => leg.steps);
    const machine = (this.machine = new Machine(plan, steps, dropped?.machine));
    const outcome: Span = { kind: 'words', place: plan.outcome, size: OUTCOME_WORDS };
    this.groups = machine.groups.map((address, i) => ({
      stages: steps[i].map(({ stage: { costs, onHost } }) => ({ costs, onHost })),
      carried: legs[i].carried,
      address,
      calls: machine.calls[i],
      outputs: machine.view(address, plan.outputs),
      outcomeAt: machine.address(address, outcome) / 4,
      lanes: 0,
      frames: new Int32Array(LANES),
      rounds: new Int32Array(LANES),
    }));
    this.groupOfRound = legOfRound.map((leg) => this.groups[leg]);
    this.attempts = rounds.map(({ attempts }) => attempts);
    if (finish.steps.length > 0) this.finishing = this.groups.at(-1);
    this.inputs = machine.view(machine.groups[0], plan.inputs);
    this.cleared = [outcome, ...Object.values(plan.inputs).filter(({ kind }) => kind === 'words')];
  }

  /** Returns each frame's outcome, which the next run overwrites. */
  run(task: Task): Uint32Array {
    const { frames } = task.selection;
    this.task = task;
    this.machine.numbers = task.numbers;
    // Reused, because the collector lets tens of megabytes of dropped arrays pile up.
    const words = frames * OUTCOME_WORDS;
    if (this.outcomes.length < words) this.outcomes = new Uint32Array(2 ** Math.ceil(Math.log2(words)));
    for (const group of this.groups) group.lanes = 0;
    this.lapStart = performance.now();
    for (let first = 0; first < frames; first += LANES) {
      this.admit(first, Math.min(LANES, frames - first));
      this.play(this.groups[0]);
    }
    for (const group of this.groups) while (group.lanes !== 0) this.play(group);
    return this.outcomes.subarray(0, words);
  }

  private admit(first: number, count: number): void {
    const { machine, task, inputs } = this;
    const [group] = this.groups;
    machine.selectFrames(task.selection, first);
    for (const span of this.cleared) {
      const at = machine.address(group.address, span) / 4;
      machine.words.fill(0, at, at + LANES * span.size);
    }
    group.lanes = (1 << count) - 1;
    for (let lane = 0; lane < count; lane++) {
      group.frames[lane] = first + lane;
      group.rounds[lane] = 0;
      inputs.first = group.address / 4 + lane;
      task.fill?.(inputs, first + lane);
    }
  }

  private play(group: Group): void {
    const { calls, stages, lanes } = group;
    for (let i = 0; i < calls.length; i++) {
      calls[i](lanes);
      if (this.task.costs) this.lap(stages[i].costs, stages[i].onHost ? lanes : 0);
    }
    for (let lane = 0; lane < LANES; lane++) {
      if (!((lanes >> lane) & 1)) continue;
      const next = group === this.finishing || this.attempts.length === 0 ? undefined : this.endRound(group, lane);
      if (next === group) continue;
      if (next) this.move(group, lane, next);
      else this.release(group, lane);
      group.lanes &= ~(1 << lane);
    }
  }

  /** Returns the group that the frame needs next, if any. */
  private endRound(group: Group, lane: number): Group | undefined {
    const { words } = this.machine;
    const at = group.outcomeAt + lane;
    words[at + LANES * Outcome.iterations] = this.attempts[group.rounds[lane]++];
    return (words[at + LANES * Outcome.passed] ? undefined : this.groupOfRound[group.rounds[lane]]) ?? this.finishing;
  }

  private move(from: Group, lane: number, to: Group): void {
    while (to.lanes === ALL_LANES) this.play(to);
    const free = 31 - Math.clz32(~to.lanes & (to.lanes + 1));
    this.machine.copyFrame(to.carried, from.address, lane, to.address, free);
    to.lanes |= 1 << free;
    to.frames[free] = from.frames[lane];
    to.rounds[free] = from.rounds[lane];
    if (this.task.costs) this.lap('pack', 0);
  }

  private release({ address, outputs, outcomeAt, frames }: Group, lane: number): void {
    outputs.first = address / 4 + lane;
    if (this.task.collect) return this.task.collect(outputs, frames[lane]);
    for (let field = 0; field < OUTCOME_WORDS; field++)
      this.outcomes[frames[lane] * OUTCOME_WORDS + field] = this.machine.words[outcomeAt + lane + LANES * field];
  }

  /** `hostLanes` are those for which this was a host stage. */
  private lap(stage: string, hostLanes: number): void {
    const costs = this.task.costs!;
    const now = performance.now();
    const seconds = (now - this.lapStart) / 1000;
    addStageTime(costs, stage, seconds);
    if (hostLanes) costs.hostSeconds += seconds;
    for (let lanes = hostLanes; lanes; lanes &= lanes - 1) costs.hostEstimates++;
    this.lapStart = now;
  }
}

/** Enough for the nine codes that a cell's PBCH is tried with. */
const schedulers = new Recent<LaneScheduler>(12);

/** Runs a job on this thread. */
export function runJob(job: Job | HostJob): object {
  if ('records' in job) return runOnHost(job);
  const task = taskOf(job);
  const make = (dropped?: LaneScheduler): LaneScheduler =>
    new LaneScheduler(makePlan(task.row({ target: 'cpu', estimateOn: 'host' })), dropped);
  return task.result(schedulers.get(task.settings, make).run(task));
}
