import { Outcome, OUTCOME_WORDS } from '../engine/regions.js';
import type { Costs, SimulateJob, Tally } from './backend.js';

export function emptyTally(): Tally {
  return {
    frames: 0,
    frameErrors: 0,
    bitErrors: 0,
    squaredBitErrors: 0,
    falsePositives: 0,
    iterations: 0,
    qpFailures: 0,
  };
}

export function addTally(total: Tally, part: Tally): void {
  total.frames += part.frames;
  total.frameErrors += part.frameErrors;
  total.bitErrors += part.bitErrors;
  total.squaredBitErrors += part.squaredBitErrors;
  total.falsePositives += part.falsePositives;
  total.iterations += part.iterations;
  total.qpFailures += part.qpFailures;
}

/** Counts a job's outcomes in frame order, so that an error limit cuts at the same frame however they were made. */
export function tallyOutcomes(outcomes: Uint32Array, job: SimulateJob): Tally {
  const tally = emptyTally();
  if (job.listFailures) tally.failures = [];
  const errorLimit = job.errorLimit ?? Infinity;
  for (; tally.frames < job.frames && tally.frameErrors < errorLimit; tally.frames++) {
    const at = tally.frames * OUTCOME_WORDS;
    tally.iterations += outcomes[at + Outcome.iterations];
    tally.qpFailures += outcomes[at + Outcome.qpFailures];
    if (outcomes[at + Outcome.bitErrors] === 0) continue;
    tally.frameErrors++;
    tally.bitErrors += outcomes[at + Outcome.bitErrors];
    tally.squaredBitErrors += outcomes[at + Outcome.bitErrors] ** 2;
    tally.falsePositives += outcomes[at + Outcome.passed];
    tally.failures?.push({
      frame: job.first + tally.frames * job.stride,
      bitErrors: outcomes[at + Outcome.bitErrors],
      passed: outcomes[at + Outcome.passed] === 1,
    });
  }
  return tally;
}

export function emptyCosts(): Costs {
  return { stages: {}, hostEstimates: 0, hostSeconds: 0, busBytes: 0 };
}

export function addStageTime(costs: Costs, stage: string, seconds: number): void {
  costs.stages[stage] = (costs.stages[stage] ?? 0) + seconds;
}

export function addCosts(total: Costs, part: Costs): void {
  for (const [stage, seconds] of Object.entries(part.stages)) addStageTime(total, stage, seconds);
  total.hostEstimates += part.hostEstimates;
  total.hostSeconds += part.hostSeconds;
  total.busBytes += part.busBytes;
}
