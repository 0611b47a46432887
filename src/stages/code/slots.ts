import { isFullLength } from '../../code/polar-code.js';
import { slotMap } from '../../code/rate-matching.js';
import { codeword, decided, extrinsic, intrinsic } from '../../engine/regions.js';
import type { Region, Setup, Stage } from '../../engine/stage.js';
import type { Feedback } from '../descriptors.js';
import { matchedSlots } from './rate-matching.js';

/**
 * Where the time axis meets the code axis. A stage on the time axis finds slot t at position `bitOfSlot[t]` of these
 * regions, and needs to know nothing else about the code.
 */
export interface Slots {
  bitOfSlot: Uint32Array;
  /** The bits that are sent. */
  sent: Region;
  /** What the channel says of them. */
  beliefs: Region;
  /** What the decoder says of them. */
  extrinsic: Region;
  decided: Region;
  /** Stages from the codeword to `sent`, from `beliefs` to L₀, and from the decoder's feedback to its region here. */
  match: Stage[];
  recover: Stage[];
  spread: Record<Feedback, Stage[]>;
}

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
