import type { Results, SimulationConfig } from '../../index.js';
import { noiseAxis } from '../../link/noise.js';
import { extendConfig, startingResults } from '../../simulate/results/combine.js';
import { stopLimits } from '../../simulate/results/points.js';

export type Standing = 'none' | 'other' | 'open' | 'finished';

/** Whether a point has gone past where this stop rule would have ended it. */
function overshoots({ config: saved, points }: Results, config: SimulationConfig): boolean {
  const { frames, errors } = stopLimits(config);
  const hasOtherErrors = config.errors !== saved.errors;
  return points.some(
    (point) => point.frames > frames || (hasOtherErrors && (point.effectiveErrors ?? point.frameErrors) >= errors),
  );
}

/**
 * How results stand to the settings in the form. They are `open` or `finished` only if carrying them on gives what a
 * fresh run of those settings would: the form may add levels and decoders and raise the limits, and take nothing away.
 */
export function standing(results?: Results, config?: SimulationConfig): Standing {
  if (!results) return 'none';
  if (!config) return 'other';
  try {
    const extended = extendConfig(results, config);
    const axis = noiseAxis(config);
    if (extended[axis]!.length > config[axis]!.length || overshoots(results, config)) return 'other';
    return startingResults({ ...results, config: extended }, results.backend, results).points.every(({ done }) => done)
      ? 'finished'
      : 'open';
  } catch {
    return 'other';
  }
}
