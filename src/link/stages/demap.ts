import { slotsOf } from '../../code/stages/slots.js';
import type { DecoderSetup } from '../../decoders/descriptors.js';
import { samples } from '../../engine/plan/regions.js';
import type { Region, Regions, Setup, Stage } from '../../engine/plan/stage.js';
import { UNERASED_LLR } from '../channel.js';
import { axisCount, isComplex } from '../modulation.js';
import { receivedOf } from './received.js';

export const KERNEL_CONSTANTS = {
  // The exact demapper takes no point for less likely than this power of 2 times the likeliest.
  f32: { LEAST_POINT_EXPONENT: -100 },
};

/** A `fixedScale` of 0 takes the job's. */
function toBeliefs(setup: Setup, reads: Regions, fixedScale: number): Stage {
  const { bitOfSlot, beliefs } = slotsOf(setup);
  const { slotLength } = setup.shape;
  const lengthsRead = reads.levels ? 2 : 1;
  return {
    kernel: 'demap',
    costs: 'demap',
    reads,
    writes: { beliefs },
    tables: { bitOfSlot },
    floats: { fixedScale },
    traffic: { values: (lengthsRead + 1) * slotLength, chain: (lengthsRead / 4 + 1) * slotLength },
  };
}

/** The exact LLRs of a complex symbol's bits, or under min-sum the max-log ones. */
function demapSymbols(setup: Setup | DecoderSetup, levels?: Region): Stage {
  const { bitOfSlot, beliefs } = slotsOf(setup);
  const { axisBits, unit, ...regions } = receivedOf(setup);
  const { drawnLength, slotLength } = setup.shape;
  const axes = axisCount(setup.channel.modulation);
  const isMaxLog = 'decoder' in setup && setup.decoder.rule === 'min-sum';
  // Weighing a level costs about as much as an access.
  const accesses = slotLength + (4 + 2 ** (axisBits + 1)) * drawnLength;
  return {
    kernel: 'demapSymbols',
    costs: 'demap',
    reads: { ...regions, levels },
    writes: { beliefs },
    tables: { bitOfSlot },
    floats: { unit },
    integers: { axes, axisBits, isMaxLog },
    constants: { AXES: axes, AXIS_BITS: axisBits, IS_MAX_LOG: isMaxLog },
    traffic: { values: slotLength + 4 * drawnLength, chain: accesses / 2 },
  };
}

/** Beliefs from the samples, at each symbol's level in `levels`, or else at the decoder's assumed one. */
export function demap(setup: Setup, levels?: Region): Stage {
  if (isComplex(setup.channel)) return demapSymbols(setup, levels);
  if (setup.channel.channel === 'bec') return toBeliefs(setup, { samples, levels: undefined }, UNERASED_LLR);
  return toBeliefs(setup, { samples, levels }, 0);
}

/** Beliefs from an LLR for each bit sent, in their order, whatever the modulation. The region has `slotLength` values. */
export function believe(setup: Setup, llrs: Region): Stage {
  return toBeliefs(setup, { samples: llrs, levels: undefined }, 1);
}
