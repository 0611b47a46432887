import { extendConfig, startingResults } from '../results/combine.js';
import type { Results } from '../results/results.js';
import { resolveConfig, type ExperimentOptions } from '../settings/experiment.js';
import { compareDecoders, type Comparison } from '../simulate/compare.js';
import { runExperiment, type RunHooks } from '../simulate/run.js';
import type { EngineOptions } from './engine-settings.js';
import { splitEngineOptions, withBackend } from './open-backend.js';

export interface SimulateOptions extends ExperimentOptions, EngineOptions, RunHooks {
  /** Results to carry on from. The options may add points or decoders and move the stop rule, and nothing else. */
  resume?: Results;
}

/** Only a trace comes from outside, so without one a software adapter may skip its checks of bounds. */
export function simulationEngine({ trace }: Results['config'], engine: EngineOptions): EngineOptions {
  return { ...engine, boundsChecks: engine.boundsChecks ?? trace !== undefined };
}

function prepare(options: SimulateOptions): [EngineOptions, Results['config'], RunHooks] {
  const [engine, { signal, onProgress, resume, ...experiment }] = splitEngineOptions(options);
  const config = resolveConfig(experiment);
  signal?.throwIfAborted();
  return [
    simulationEngine(config, engine),
    resume ? extendConfig(resume, config) : config,
    { batch: engine.batch, signal, onProgress },
  ];
}

/** Measures error rates. An aborted run rejects; its last `onProgress` report holds what it had counted. */
export async function simulate(options: SimulateOptions): Promise<Results> {
  const [engine, config, hooks] = prepare(options);
  return withBackend(engine, (backend) =>
    runExperiment(backend, startingResults(config, backend.info, options.resume), hooks),
  );
}

/** Tests each decoder against the next on the same frames. With `resume`, it uses the codes of that run. */
export async function compare(options: Omit<SimulateOptions, 'onProgress'>): Promise<Comparison[]> {
  const [engine, config, hooks] = prepare(options);
  return withBackend(engine, (backend) =>
    compareDecoders(backend, startingResults(config, backend.info, options.resume), hooks),
  );
}
