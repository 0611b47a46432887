import { valueRegion } from '../../engine/plan/regions.js';
import type { Setup, Stage } from '../../engine/plan/stage.js';
import { slotsOf } from './slots.js';

/** ln R₀ and ln(L₀·R₀), in time order. */
export const softRegions = {
  extrinsicLlr: valueRegion('extrinsicLlr', ({ slotLength }) => slotLength),
  posteriorLlr: valueRegion('posteriorLlr', ({ slotLength }) => slotLength),
};

export function softOutputs(setup: Setup): Stage {
  const { bitOfSlot, beliefs, extrinsic } = slotsOf(setup);
  return {
    kernel: 'softOutputs',
    costs: 'exchange',
    reads: { beliefs, extrinsic },
    writes: softRegions,
    tables: { bitOfSlot },
  };
}
