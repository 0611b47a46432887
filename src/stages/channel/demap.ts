import { samples } from '../../engine/regions.js';
import type { Region, Regions, Setup, Stage } from '../../engine/stage.js';
import { slotsOf } from '../code/slots.js';

function toBeliefs(setup: Setup, reads: Regions, areLlrs: boolean): Stage {
  const { bitOfSlot, beliefs } = slotsOf(setup);
  const { timeLength } = setup.shape;
  const lengthsRead = reads.levels ? 2 : 1;
  return {
    kernel: 'channel/demap',
    costs: 'demap',
    reads,
    writes: { beliefs },
    tables: { bitOfSlot },
    integers: { areLlrs },
    traffic: { values: (lengthsRead + 1) * timeLength, chain: (lengthsRead / 4 + 1) * timeLength },
    team: true,
  };
}

/** Beliefs from the samples, at each symbol's level in `levels`, or else at the decoder's assumed one. */
export function demap(setup: Setup, levels?: Region): Stage {
  return toBeliefs(setup, { samples, levels }, false);
}

/** Beliefs from LLRs in time order. */
export function believe(setup: Setup, llrs: Region): Stage {
  return toBeliefs(setup, { samples: llrs, levels: undefined }, true);
}
