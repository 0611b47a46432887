import { codeword, decided, extrinsic, intrinsic } from '../../engine/plan/regions.js';
import type { Setup } from '../../engine/plan/stage.js';
import { isFullLength } from '../polar-code.js';
import { slotMap } from '../rate-matching.js';
import { matchedSlots, type Slots } from './rate-matching.js';

const known = new WeakMap<Setup, Slots>();

/** Each slot carries one code bit, so the regions are those of the code axis. Padding maps to padding. */
function directSlots({ code, shape }: Setup): Slots {
  const table = Uint32Array.from({ length: shape.slotLength }, (_, slot) => slot);
  table.set(slotMap(code).bitOfSlot);
  const noStages = { match: [], recover: [], spread: { extrinsic: [], decided: [] } };
  return { bitOfSlot: table, sent: codeword, beliefs: intrinsic, extrinsic, decided, ...noStages };
}

export function slotsOf(setup: Setup): Slots {
  if (!known.has(setup)) known.set(setup, (isFullLength(setup.code) ? directSlots : matchedSlots)(setup));
  return known.get(setup)!;
}
