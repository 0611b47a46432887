import { intrinsic } from '../../engine/plan/regions.js';
import type { Setup, Stage } from '../../engine/plan/stage.js';

/** The Monte Carlo construction's trial. It replaces L₀ by each bit channel's error probability. */
export function polarize({ shape: { length } }: Setup): Stage {
  const values = 2 * length * (Math.log2(length) - 1);
  return {
    kernel: 'polarize',
    costs: 'construct',
    reads: { intrinsic },
    writes: { intrinsic },
    traffic: { values, chain: values / 4 },
  };
}
