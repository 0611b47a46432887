import type { Backend } from '../engine/backend.js';
import { splitEngineOptions, withBackend } from '../engine/open-backend.js';
import { loadParts } from '../engine/plugins.js';
import type { OpenOptions } from '../engine/settings.js';
import { checkIsOptions } from '../options/arguments.js';
import { InputError, say } from '../options/errors.js';
import { compareDecoders, type Comparison } from './compare.js';
import { resolveConfig } from './config/experiment.js';
import { extendConfig, startingResults } from './results/combine.js';
import type { Results } from './results/results.js';
import { isThresholds, type ThresholdResults } from './results/thresholds.js';
import { runExperiment, type RunHooks } from './run.js';
import type { SimulateOptions } from './simulate-options.js';
import { findThresholds, type ThresholdOptions } from './thresholds.js';

/** Only a trace comes from outside, so without one a software adapter may skip its checks of bounds. */
export function simulationEngine({ trace }: Results['config'], engine: OpenOptions): OpenOptions {
  return { ...engine, boundsChecks: engine.boundsChecks ?? trace !== undefined };
}

/** Checks the options, opens the back end, and hands over the results to start from. */
async function run<Result>(
  options: SimulateOptions,
  use: (backend: Backend, start: Results, hooks: RunHooks) => Promise<Result>,
): Promise<Result> {
  const [engine, { signal, onProgress, resume, traceName, ...rest }] = splitEngineOptions(options);
  const parts = await loadParts(rest);
  const asked = resolveConfig(parts.options);
  const config = resume ? extendConfig(resume, asked) : asked;
  signal?.throwIfAborted();
  return withBackend({ ...simulationEngine(config, engine), signal }, (backend) =>
    use(parts.attach(backend), startingResults(config, backend.info, resume, traceName), {
      batch: engine.batch,
      signal,
      onProgress,
    }),
  );
}

/** Measures error rates. An aborted run rejects; its last `onProgress` report holds what it had counted. */
export function simulate(options: SimulateOptions): Promise<Results>;
/** With `targetFer`, finds the SNR that this error rate needs, for each decoder and each K. */
export function simulate(options: ThresholdOptions): Promise<ThresholdResults>;
export async function simulate(options: SimulateOptions | ThresholdOptions): Promise<Results | ThresholdResults> {
  checkIsOptions(options);
  const { targetFer, ...plain } = options as ThresholdOptions;
  if (targetFer !== undefined) return findThresholds({ ...plain, targetFer }, simulate);
  if (plain.resume && isThresholds(plain.resume))
    throw new InputError(say`the saved run is a search for a target FER: give its {targetFer} to resume it`, 'resume');
  return run(plain as SimulateOptions, runExperiment);
}

/** Tests each decoder against the next on the same frames. With `resume`, it uses the codes of that run. */
export async function compare(options: Omit<SimulateOptions, 'onProgress'>): Promise<Comparison[]> {
  return run(options, compareDecoders);
}
