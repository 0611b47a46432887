import { maskOf } from '../code/bits.js';
import { unfrozenSet } from '../code/polar-code.js';
import {
  codeValues,
  decided,
  extrinsic,
  intrinsic,
  roundUp,
  signs,
  valueRegion,
  wordRegion,
} from '../engine/plan/regions.js';
import { type Places, type Stage, UNUSED } from '../engine/plan/stage.js';
import type { SettingTable } from '../options/setting.js';
import { oneOf, wholeNumber } from '../options/values.js';
import { blocksOf, levels, Step, STEP_FIELDS, StepField } from './blocks.js';
import type { DecoderSetup, DecodingRule } from './descriptors.js';

/** The bits of each message that SCAN stores from one iteration to the next. */
export type Precision = 16 | 32;

export const SCAN_SETTINGS = {
  iterations: {
    type: wholeNumber(1, 1000),
    whenAbsent: 'log₂N + 1; 50 for BP',
    value: 'count',
    label: 'Most iterations',
    isRare: true,
    help: 'The most iterations that SCAN or BP gives a frame.',
  },
  precision: {
    type: oneOf(['auto', 32, 16]),
    default: 'auto',
    value: 'bits',
    label: 'Stored bits',
    isRare: true,
    applies: ({ quantize }) => !quantize,
    help: 'The bits of each belief that SCAN stores from one iteration to the next. Auto takes 16 in simulations on a hardware GPU, where they save memory traffic and lose no frames.',
  },
} satisfies SettingTable;

/** One left child's R for each level of the tree. */
const leftMessages = valueRegion('leftMessages', ({ length }) => length);

function iteration(setup: DecoderSetup<typeof SCAN_SETTINGS>, firstIteration: boolean): Stage {
  const { code, target, decoder } = setup;
  // A free subtree's signs break ties otherwise than its leaves do, and in fixed point ties are common.
  const everyLeaf = Boolean(decoder.quantize);
  const isShort = decoder.precision === 16;
  const [kind, free] = [firstIteration ? 'first iteration' : 'later iteration', unfrozenSet(code)] as const;
  const blocks = blocksOf(setup, { kind, free, everyLeaf, isShort });
  // The R of right children, which must last from one iteration to the next: above the blocks, and within them.
  const kept = {
    kept: { ...codeValues('kept'), size: () => roundUp(blocks.keptValues, 4) },
    ...(target === 'gpu' && { blockKept: { ...wordRegion('blockKept', () => blocks.keptWords), perBlock: true } }),
  };

  /** The root's `up` computes only R₀ and the decisions. The GPU's kernel does it last, and the CPU's only if they are read. */
  function steps(places: Places): Int32Array {
    const isRead = places.extrinsic !== UNUSED;
    const all = blocks.tables.steps(isRead ? places : { ...places, extrinsic: places.leftMessages });
    const last = all.length - STEP_FIELDS + StepField.kind;
    if (all[last] !== Step.up) return all;
    if (target === 'gpu') return all.with(last, Step.end);
    return isRead ? all : all.slice(0, -STEP_FIELDS);
  }

  return {
    kernel: 'scan',
    costs: 'scan',
    reads: { intrinsic, ...(!firstIteration && kept) },
    writes: { ...kept, decided },
    offers: { extrinsic, signs },
    scratch: blocks.isOneBlock ? { levels: undefined } : { levels, leftMessages },
    tables: { ...blocks.tables, steps, informationMask: maskOf(code.n, free) },
    integers: { keptValues: blocks.keptValues },
    constants: { ...blocks.constants, IS_FIRST: firstIteration, IS_SHORT: isShort, IS_ONE_BLOCK: blocks.isOneBlock },
    traffic: blocks.traffic,
    team: blocks.team,
  };
}

/** For a rule that iterates, and whose first iteration has no messages to start from. */
export function iterations({ decoder }: DecoderSetup, iteration: (isFirst: boolean) => Stage): Stage[][] {
  return [[iteration(true)], ...Array<Stage[]>(decoder.iterations - 1).fill([iteration(false)])];
}

export const scan: DecodingRule = {
  settings: SCAN_SETTINGS,
  feedback: 'extrinsic',
  isCumulative: true,
  hasSoftOutputs: true,
  hasOwnCheck: true,
  offersSigns: true,
  attempts: (setup: DecoderSetup<typeof SCAN_SETTINGS>) => iterations(setup, (isFirst) => iteration(setup, isFirst)),
};

// A belief in 16 bits lacks this many low bits of its f32. A ratio has no sign and a narrow range, which leaves it two more.
export const KERNEL_CONSTANTS = { u32: { RATIO_DROPPED_BITS: 14, LLR_DROPPED_BITS: 16 } };
