import type { Feedback } from '../../engine/plan/descriptors.js';
import { roundUp } from '../../engine/plan/layout.js';
import { codeword, decided, extrinsic, intrinsic, valueRegion, wordRegion } from '../../engine/plan/regions.js';
import type { Region, Setup, Stage } from '../../engine/plan/stage.js';
import { maskOf } from '../packed-bits.js';
import { NO_BIT, slotMap } from '../rate-matching.js';
import { WORD_BITS } from '../schedule.js';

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

// The bits sent are kept in code order, in turns: turn r holds the (r + 1)th copy of each code bit that has one, at that
// bit's own place. So the demapper's scatter does all the interleaving, and these stages work on whole words and quads.
// Slots that carry no code bit lie in spare words after the last turn.

interface Turns {
  bitOfSlot: Uint32Array;
  turns: number;
  /** The size of all turns and the spare words, in positions. */
  size: number;
  /** A bit for each position: whether a slot lies there, and whether scrambling inverts it. */
  present: Uint32Array;
  flips: Uint32Array;
  /** A bit for each position of one turn: shortened, or the padding of a short code. */
  known: Uint32Array;
}

function arrangeTurns({ code, shape: { n, length, blocks, slotLength } }: Setup): Turns {
  const map = slotMap(code);
  const span = blocks * length;
  const copies = new Uint16Array(span);
  // Only long codes have two blocks, so a block's N is its padded length.
  const places = Array.from(map.bitOfSlot, (bit) => (bit === NO_BIT ? undefined : bit + span * copies[bit]++));
  const turns = copies.reduce((most, count) => Math.max(most, count));
  let spare = turns * span;
  const bitOfSlot = Uint32Array.from({ length: slotLength }, (_, slot) => places[slot] ?? spare++);
  const size = roundUp(spare, WORD_BITS);
  const padding = Array.from({ length: length - n }, (_, i) => n + i);
  const known = Array.from({ length: blocks }, (_, block) =>
    [...map.shortened, ...padding].map((bit) => block * length + bit),
  );
  return {
    ...{ bitOfSlot, turns, size },
    present: maskOf(
      size,
      places.filter((place) => place !== undefined),
    ),
    flips: maskOf(
      size,
      [...bitOfSlot].filter((_, slot) => map.flips[slot]),
    ),
    known: maskOf(span, known.flat()),
  };
}

/** For a code that leaves bits out, repeats or scrambles them. */
export function matchedSlots(setup: Setup): Slots {
  const { bitOfSlot, turns, size, present, flips, known } = arrangeTurns(setup);
  const bits = (name: string): Region => wordRegion(name, () => size / WORD_BITS);
  const values = (name: string): Region => valueRegion(name, () => size);
  const [sent, decidedSlots] = [bits('sentSlots'), bits('decidedSlots')];
  const [beliefs, extrinsicSlots] = [values('slotBeliefs'), values('extrinsicSlots')];
  const span = setup.shape.blocks * setup.shape.length;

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
    tables: { present, flips, known },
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
