import type { Verdict } from '../decoders/own-parts.js';
import { TILT_COUNT } from '../link/channel.js';
import { range } from '../link/tools.js';
import type { Costs, SimulateJob, Tally } from './backend.js';
import { Outcome, OUTCOME_WORDS } from './plan/regions.js';
import { addWeights, coarseWeight, emptyWeights, eventsOf } from './weights.js';

const NO_COUNTS = {
  frames: 0,
  frameErrors: 0,
  bitErrors: 0,
  squaredBitErrors: 0,
  falsePositives: 0,
  rejections: 0,
  iterations: 0,
  qpFailures: 0,
};

export const emptyTally = (): Tally => ({ ...NO_COUNTS });

export function addTally(total: Tally, part: Tally): void {
  for (const count of Object.keys(NO_COUNTS) as (keyof typeof NO_COUNTS)[]) total[count] += part[count];
  if (part.hasStatus) total.hasStatus = true;
  if (part.mlErrors !== undefined) total.mlErrors = (total.mlErrors ?? 0) + part.mlErrors;
  if (part.weights) total.weights = addWeights(total.weights ?? emptyWeights(), part.weights);
}

/** Adds the weights to a tally that lists its failures. */
function weigh(tally: Tally, outcomes: Uint32Array, job: SimulateJob, workOf: (index: number) => number): void {
  const [{ tilts }, failures] = [job.channel, tally.failures!];
  const floats = new Float32Array(outcomes.buffer, outcomes.byteOffset, outcomes.length);
  const weightOf = (index: number): number => (tilts ? floats[index * OUTCOME_WORDS + Outcome.weight] : 1);
  for (const failure of failures) failure.weight = weightOf((failure.frame - job.first) / job.stride);
  tally.weights = {
    ...{ frames: 0, iterations: 0, bound: tilts ? TILT_COUNT : 1, gaps: tilts?.gaps ?? [] },
    frameErrors: eventsOf(failures.map(({ weight }) => weight!)),
    bitErrors: eventsOf(failures.map(({ weight, bitErrors }) => weight! * bitErrors)),
    falsePositives: eventsOf(failures.flatMap(({ weight, passed }) => (passed ? weight! : []))),
    rejections: eventsOf(failures.flatMap(({ weight, rejected }) => (rejected ? weight! : []))),
  };
  for (let index = 0; index < tally.frames; index++) {
    tally.weights.frames += coarseWeight(weightOf(index));
    tally.weights.iterations += coarseWeight(weightOf(index)) * workOf(index);
  }
  if (job.listWeights) tally.frameWeights = range(tally.frames).map(weightOf);
}

/** Whether a job asks for more than the sums of its frames' outcomes. */
export const needsEachFrame = ({ listFailures, weigh, mlErrors, decoder }: SimulateJob): boolean =>
  Boolean(listFailures || weigh || mlErrors) || decoder.name === 'own decoder';

/**
 * Counts a job's outcomes in frame order, so that an error limit cuts at the same frame however they were made. They follow
 * the frames of `tally`, which is added to. `verdicts` are what a user's decoder said of each.
 */
export function tallyOutcomes(
  outcomes: Uint32Array,
  job: SimulateJob,
  tally = emptyTally(),
  verdicts?: Verdict[],
): Tally {
  if (job.listFailures || job.weigh) tally.failures = [];
  const errorLimit = job.errorLimit ?? Infinity;
  const workOf = (index: number): number =>
    verdicts?.[index].work ?? outcomes[index * OUTCOME_WORDS + Outcome.iterations];
  for (let index = 0, at = 0; at < outcomes.length && tally.frameErrors < errorLimit; index++, at += OUTCOME_WORDS) {
    const frame = job.first + tally.frames++ * job.stride;
    tally.iterations += workOf(index);
    tally.qpFailures += outcomes[at + Outcome.qpFailures];
    if (verdicts?.[index].status) tally.hasStatus = true;
    const bitErrors = outcomes[at + Outcome.bitErrors];
    const rejected = outcomes[at + Outcome.rejected] === 1;
    if (bitErrors === 0 && !rejected) continue;
    const passed = outcomes[at + Outcome.passed] === 1 && !rejected;
    tally.frameErrors++;
    tally.bitErrors += bitErrors;
    tally.squaredBitErrors += bitErrors ** 2;
    tally.falsePositives += Number(passed);
    tally.rejections += Number(rejected);
    tally.failures?.push({ frame, bitErrors, passed, rejected });
  }
  if (job.weigh) weigh(tally, outcomes, job, workOf);
  return tally;
}

export const emptyCosts = (): Costs => ({ stages: {}, hostEstimates: 0, hostSeconds: 0, busBytes: 0, storageBytes: 0 });

export function addStageTime(costs: Costs, stage: string, seconds: number): void {
  costs.stages[stage] = (costs.stages[stage] ?? 0) + seconds;
}
