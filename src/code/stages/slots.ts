import type { Feedback } from '../../decoders/descriptors.js';
import {
  codeword,
  decided,
  extrinsic,
  intrinsic,
  roundUp,
  valueRegion,
  wordRegion,
} from '../../engine/plan/regions.js';
import type { Region, Setup, Stage } from '../../engine/plan/stage.js';
import { range } from '../../link/tools.js';
import { maskOf, WORD_BITS } from '../bits.js';
import { NO_BIT, slotMap } from '../encoder.js';

/**
 * Where the time axis meets the code axis. A stage on the time axis finds slot t at position `bitOfSlot[t]` of these
 * regions, and needs to know nothing else about the code.
 */
interface Slots {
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

// The bits sent are kept in code order, in turns: turn r holds the (r + 1)th copy of each code bit that has one, at that
// bit's own place. So the demapper's scatter does all the interleaving, and these stages work on whole words and quads.
// Slots that carry no code bit lie in spare words after the last turn.

/** For a code that leaves bits out, repeats or scrambles them. */
function matchedSlots({ code, shape: { n, length, blocks, slotLength } }: Setup): Slots {
  const map = slotMap(code);
  const span = blocks * length;
  const copies = new Uint16Array(span);
  // Only long codes have two blocks, so a block's N is its padded length.
  const places = Array.from(map.bitOfSlot, (bit) => (bit === NO_BIT ? undefined : bit + span * copies[bit]++));
  const turns = copies.reduce((most, count) => Math.max(most, count));
  let spare = turns * span;
  const bitOfSlot = Uint32Array.from({ length: slotLength }, (_, slot) => places[slot] ?? spare++);
  const size = roundUp(spare, WORD_BITS);
  // A bit for each position: whether a slot lies there, and whether scrambling inverts it.
  const taken = places.filter((place) => place !== undefined);
  const inverted = [...bitOfSlot].filter((_, slot) => map.flips[slot]);
  const [present, flips] = [maskOf(size, taken), maskOf(size, inverted)];
  // A bit for each position of one turn: shortened, or the padding of a short code.
  const zeros = [...map.shortened, ...range(length).slice(n)];
  const allZeros = range(blocks).flatMap((block) => zeros.map((bit) => block * length + bit));
  const bits = (name: string): Region => wordRegion(name, () => size / WORD_BITS);
  const values = (name: string): Region => valueRegion(name, () => size);
  const [sent, decidedSlots] = [bits('sentSlots'), bits('decidedSlots')];
  const [beliefs, extrinsicSlots] = [values('slotBeliefs'), values('extrinsicSlots')];

  const matchBits = (from: Region, to: Region, costs: string): Stage => ({
    kernel: 'matchBits',
    costs,
    reads: { codeBits: from },
    writes: { slotBits: to },
    tables: { flips },
    integers: { turns },
  });
  const recover: Stage = {
    kernel: 'recoverRate',
    costs: 'demap',
    reads: { beliefs },
    writes: { intrinsic },
    tables: { present, flips, known: maskOf(span, allZeros) },
    integers: { turns },
  };
  const spreadExtrinsic: Stage = {
    kernel: 'spreadExtrinsic',
    costs: 'demap',
    reads: { extrinsic, beliefs: turns > 1 ? beliefs : undefined },
    writes: { extrinsicSlots },
    tables: { present, flips },
    integers: { turns },
    traffic: { values: span + 5 * size, chain: (span + 5 * size) / 4 },
  };
  return {
    ...{ bitOfSlot, sent, beliefs, extrinsic: extrinsicSlots, decided: decidedSlots },
    match: [matchBits(codeword, sent, 'draw')],
    recover: [recover],
    spread: { extrinsic: [spreadExtrinsic], decided: [matchBits(decided, decidedSlots, 'demap')] },
  };
}

/** Each slot carries one code bit, so the regions are those of the code axis. Padding maps to padding. */
function directSlots({ code, shape }: Setup): Slots {
  const table = new Uint32Array(range(shape.slotLength));
  table.set(slotMap(code).bitOfSlot);
  const noStages = { match: [], recover: [], spread: { extrinsic: [], decided: [] } };
  return { bitOfSlot: table, sent: codeword, beliefs: intrinsic, extrinsic, decided, ...noStages };
}

const ofSetup = new WeakMap<Setup, Slots>();

export function slotsOf(setup: Setup): Slots {
  const { code, shape } = setup;
  const isDirect = shape.slots === code.n && shape.blocks === 1 && code.scramble === undefined && !code.frozenValues;
  if (!ofSetup.has(setup)) ofSetup.set(setup, (isDirect ? directSlots : matchedSlots)(setup));
  return ofSetup.get(setup)!;
}

/** The 16 KiB of workgroup memory that every adapter has, in values. */
const WORKGROUP_VALUES = 4096;

/** The constant of a kernel that scatters the beliefs; see shaders/common/team.wgsl. A team may keep `others` there too. */
export function staging(setup: Setup, others = 0): { STAGED_VALUES: number } {
  const size = slotsOf(setup).beliefs.size(setup.shape);
  return { STAGED_VALUES: size + others <= WORKGROUP_VALUES ? size : 0 };
}

const bitValues = (name: string): Region => valueRegion(name, ({ slotLength }) => slotLength);

/** In time order: the demapper's LLRs, before a belief's range cuts them; ln R₀; and the sum of the two. */
export const channelLlr = bitValues('channelLlr');
export const softRegions = { extrinsicLlr: bitValues('extrinsicLlr'), posteriorLlr: bitValues('posteriorLlr') };

/**
 * @param posterior `sum` adds the channel's LLR to ln R₀, and `rounded` adds L₀, which in fixed point is the input.
 * `held` is L₀·R₀ as the decoder holds it.
 */
export function softOutputs(setup: Setup, posterior: 'sum' | 'rounded' | 'held'): Stage {
  const { bitOfSlot, beliefs, extrinsic } = slotsOf(setup);
  return {
    ...{ kernel: 'softOutputs', costs: 'exchange', writes: softRegions, tables: { bitOfSlot } },
    reads: { beliefs, extrinsic, channelLlr: posterior === 'sum' ? channelLlr : undefined },
    integers: { isHeld: posterior === 'held' },
  };
}
