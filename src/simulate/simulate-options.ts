import type { PluginOptions } from '../engine/plugins.js';
import type { EngineOptions } from '../engine/settings.js';
import type { ExperimentOptions } from './config/experiment.js';
import type { Results } from './results/results.js';
import type { RunHooks } from './run.js';

/** The options of `simulate` and `compare`: the experiment's, the back end's, and these. */
export interface SimulateOptions extends ExperimentOptions, PluginOptions, EngineOptions, RunHooks {
  /** Results to carry on from. The options may add points or decoders and move the stop rule, and nothing else. */
  resume?: Results;
  /** What captions and exports call the `trace`. */
  traceName?: string;
}
