import { maskOf } from '../../code/bits.js';
import { checkedBits, codewordChecks } from '../../code/message-layout.js';
import { isPrecoded } from '../../code/precoder.js';
import { dynamicMasks } from '../../code/stages/codeword.js';
import { decided, intrinsic, roundUp } from '../../engine/plan/regions.js';
import type { Setup, Stage } from '../../engine/plan/stage.js';
import type { SettingTable } from '../../options/setting.js';
import { wholeNumber } from '../../options/values.js';
import type { DecoderSetup, DecodingRule } from '../descriptors.js';
import { scPass } from '../sc.js';
import { listLayout, listTraffic, wordsUpTo } from './layout.js';
import { buildListSchedule, listLeaves } from './leaves.js';

export const MAX_LIST = 1024;
/** In fixed point a path is an invocation, and WebGPU allows a workgroup this many. */
export const MAX_BITWISE_LIST = 256;

export const LIST_SETTINGS = {
  list: {
    type: wholeNumber(1, MAX_LIST),
    default: 8,
    value: 'size',
    label: 'List size',
    help: `Paths that a list decoder keeps. More lose fewer frames, and cost more; ${MAX_LIST} is the most.`,
  },
} satisfies SettingTable;

/** The sizes that a list grows through, before the one that was asked for. */
const STEPS = [4, 32, 128];
/** A shorter CRC would pass too many wrong words on the way. */
const LEAST_CRC_FOR_STEPS = 6;
/**
 * A step tests only so many paths that about one wrong list in 2¹⁰ passes; but at least two. 5G's shorter checks get no
 * early try at all: at its working points they would pass wrong words as often as the whole list fails.
 */
const SAFE_CRC_BITS = 10;

/** A path's share of the two tournaments of shaders/decoders/list/one-lane.wgsl. */
const TOURNAMENT_WORDS = 12;

/** One attempt: a list's size, and how many of its best paths may pass the CRC. */
interface ListStep {
  size: number;
  tries: number;
}

/** The lists that a frame gets in turn, after SC, until one passes a CRC of `crcBits`. */
export function listSteps(size: number, crcBits: number): ListStep[] {
  const shorter = crcBits < LEAST_CRC_FOR_STEPS ? [] : STEPS.filter((step) => 2 * step <= size);
  const tries = Math.max(2, 2 ** (crcBits - SAFE_CRC_BITS));
  return [...shorter.map((step) => ({ size: step, tries: Math.min(step, tries) })), { size, tries: size }];
}

function listPass(setup: DecoderSetup, { size, tries }: ListStep, tables: Stage['tables']): Stage {
  const { code, target } = setup;
  const { length } = setup.shape;
  const layout = listLayout(setup, size);
  const { frames, frameLanes, pathLanes, nearSize, nearWords } = layout;
  const pathWords = wordsUpTo(length);
  // The CPU takes paths four at a time.
  const words =
    target === 'cpu' ? roundUp(size, 4) * pathWords : size * (pathWords + (frameLanes === 1 ? TOURNAMENT_WORDS : 0));
  const work = { values: (size + 1) * length, words };
  return {
    kernel: target === 'cpu' ? 'list' : frameLanes === 1 ? 'listAlone' : 'listWorkgroup',
    costs: 'list',
    reads: { intrinsic },
    writes: { decided },
    tables,
    integers: { tries, pathWords, workQuads: work.values / 4, workWordCount: work.words },
    constants: {
      LIST_SIZE: size,
      FRAME_LANES: frameLanes,
      PATH_LANES: pathLanes,
      IS_PRECODED: isPrecoded(code),
      NEAR_QUADS: (2 * nearSize * size) / 4,
      NEAR_WORDS: nearWords,
    },
    work,
    workgroup: { size: frames * frameLanes, frames },
    traffic: listTraffic(listLeaves(length, code.informationSet), length, size, checkedBits(code), layout),
  };
}

/** A list in fixed point, which like SC's goes one bit at a time. */
function bitwiseList(setup: Setup, size: number, tables: Stage['tables']): Stage {
  const { code, shape, target } = setup;
  const wordsPerPath = 4 * shape.wordCount + 32;
  const depth = Math.log2(shape.length);
  // A leaf waits once a level, a few times for its bits, and for its ranking in workgroup memory.
  const chain = shape.length * (depth + 4 + size / 16);
  return {
    kernel: 'bitwiseList',
    costs: 'list',
    reads: { intrinsic },
    writes: { decided },
    tables: { ...tables, informationMask: maskOf(code.n, code.informationSet) },
    integers: { wordsPerPath },
    constants: { LIST_SIZE: size, IS_PRECODED: isPrecoded(code) },
    work:
      target === 'gpu'
        ? { values: 2 * shape.length * size, words: wordsPerPath * size }
        : { values: 5 * shape.length * 4 * Math.ceil(size / 4) },
    workgroup: { size, frames: 1 },
    traffic: { values: 4 * depth * shape.length * size, chain },
  };
}

export const list: DecodingRule = {
  settings: LIST_SETTINGS,
  feedback: 'decided',
  takesDynamicFrozen: true,
  attempts(setup: DecoderSetup<typeof LIST_SETTINGS>) {
    const { code, shape, decoder } = setup;
    const crcBits = checkedBits(code);
    // A 5G code with a shorter check gets no early try. In fixed point SC is the only one, and any CRC may end it.
    const trustsCrc = decoder.quantize ? code.crc !== 'none' : crcBits > (code.nr ? SAFE_CRC_BITS : 0);
    const canStopEarly = decoder.earlyStop && trustsCrc;
    const sc = [scPass(setup)];
    // Most frames pass the CRC after SC alone. The tracker also gives this attempt a quicker estimate than the next.
    const opening = canStopEarly ? [sc] : [];
    const precoderMasks = dynamicMasks(setup);
    const checks = codewordChecks(code, precoderMasks);
    if (decoder.quantize) return [...opening, [bitwiseList(setup, decoder.list, { precoderMasks, checks })]];
    // A list of 1 is SC.
    if (decoder.list === 1) return [...opening, sc];
    const tables = { leaves: buildListSchedule(shape.length, code.informationSet, precoderMasks), checks };
    const steps = listSteps(decoder.list, canStopEarly ? crcBits : 0);
    return [...opening, ...steps.map((step) => [listPass(setup, step, tables)])];
  },
};

export const KERNEL_CONSTANTS = {
  u32: { MAX_LIST, MAX_BITWISE_LIST, TOURNAMENT_WORDS },
  // The metric of an empty place in the list, and the key of an option that costs more than that.
  f32: { NO_PATH: 1e38 },
  // In fixed point that metric is VACANT_METRIC. No path costs as much: 2¹⁵ bits, each below 2¹⁵.
  i32: { NO_OPTION: 0x7f000000, VACANT_METRIC: 2 ** 30 },
};
