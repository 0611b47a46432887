import { measuredOrder } from '../code/constructions.js';
import type { Pattern } from '../code/pattern.js';
import type { Backend } from '../engine/backend.js';
import { chunks, inOrder } from '../engine/in-order.js';
import { trialsPerJob } from '../engine/job-sizes.js';
import { stationaryChannel, type ChannelKind } from '../link/channel.js';

/** The paper's number of genie-aided SC trials. */
export const MONTE_CARLO_TRIALS = 100_000;
/** Fixed, so that `mc` names the same code in every command, and far from the seeds that people simulate with. */
const MONTE_CARLO_SEED = Number.MAX_SAFE_INTEGER;

export interface DesignHooks {
  /** Only the Monte Carlo construction needs a back end. */
  backend(): Promise<Backend>;
  trials?: number;
  signal?: AbortSignal;
  onTrials?(done: number, total: number): void | Promise<void>;
}

/** Ranks the bit channels by their errors in genie-aided SC trials. `tieOrder` settles those that never fail. */
export async function monteCarloOrder(
  { n, e = n, rateMatching, subBlocks, unsent }: Pattern,
  kind: ChannelKind,
  noise: number,
  tieOrder: number[],
  hooks: DesignHooks,
): Promise<number[]> {
  const backend = await hooks.backend();
  const trials = hooks.trials ?? MONTE_CARLO_TRIALS;
  const channel = stationaryChannel(kind, noise);
  const pattern = rateMatching && { e, rateMatching, subBlocks, unsent };
  const perJob = trialsPerJob(backend, n, e);
  const sums = new Float64Array(n);
  const jobs = chunks(trials, perJob, (first, end) =>
    backend.sumBitErrors({ n, pattern, channel, seed: MONTE_CARLO_SEED, first, stride: 1, frames: end - first }),
  );
  let done = 0;
  for await (const part of inOrder(jobs, backend.concurrency, hooks.signal)) {
    part.forEach((sum, bit) => (sums[bit] += sum));
    await hooks.onTrials?.(Math.min(trials, (done += perJob)), trials);
  }
  return measuredOrder(sums, tieOrder);
}
