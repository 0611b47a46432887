import { maskOf, wordCount } from '../../code/bits.js';
import { checkedBits, codewordChecks } from '../../code/message-layout.js';
import { isPrecoded } from '../../code/precoder.js';
import { dynamicMasks } from '../../code/stages/codeword.js';
import { decided, extrinsic, intrinsic, roundUp } from '../../engine/plan/regions.js';
import { type Setup, SOFTWARE_WORKGROUP, type Stage, type Traffic } from '../../engine/plan/stage.js';
import type { SettingTable } from '../../options/setting.js';
import { wholeNumber } from '../../options/values.js';
import type { DecoderSetup, DecodingRule } from '../descriptors.js';
import { scPass } from '../sc.js';
import {
  candidateRegions,
  chanceOfCode,
  discountsOf,
  doubt,
  DOUBT_SETTINGS,
  type DoubtSetup,
  isWeighed,
} from './doubt.js';
import { buildListSchedule, type Leaf, listLeaves, SMALLEST_LEAF } from './leaves.js';
import { margin, testMargin } from './margin.js';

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

// How a list's frames, paths and memory are shared out on the GPU, and what a frame then costs.

/** A path's state at a leaf. */
const PATH_WORDS = 8;

/** The invocations of a workgroup: as many as short lists are packed into, and as WebGPU always allows. */
const LEAST_WORKGROUP = 64;
const MOST_WORKGROUP = 256;
/** With more beliefs than this a frame, a software adapter's workgroup would overfill a default binding. */
const MOST_BELIEFS_TOGETHER = 2 ** 21;

/** WebGPU's 16 KiB of workgroup memory, less the kernel's counters and padding. */
const MOST_NEAR_WORDS = 4096 - 32;
/** The more an invocation takes, the fewer a card holds. With this, 100 kB of a multiprocessor hold 640. */
const NEAR_WORDS_A_LANE = 40;
/** About how many accesses to workgroup memory take as long as one to a buffer. */
const WORKGROUP_MEMORY_SPEED = 16;

interface ListLayout {
  /** The frames of a workgroup, the lanes that share a frame, and those of them that share one path's beliefs. */
  frames: number;
  frameLanes: number;
  pathLanes: number;
  /** What lies in workgroup memory: the beliefs of nodes up to this size, and so many of each path's words. */
  nearSize: number;
  nearWords: number;
}

/** A path's state and its records of the levels up to this size: where it came from, and its left child's bits. */
const wordsUpTo = (size: number): number => PATH_WORDS + 2 * Math.log2(size / 2) + Math.floor(size / 16);

export function listLayout({ shape: { length }, layout, target }: DecoderSetup, size: number): ListLayout {
  if (target === 'cpu' || layout === 'software') {
    const frames = size * length > MOST_BELIEFS_TOGETHER ? 1 : SOFTWARE_WORKGROUP;
    return { frames, frameLanes: 1, pathLanes: 1, nearSize: 0, nearWords: 0 };
  }
  const places = Math.min(MOST_WORKGROUP, 2 ** Math.ceil(Math.log2(size)));
  const pathLanes = Math.min(MOST_WORKGROUP / places, length >= 4096 ? 32 : length >= 256 ? 4 : 1);
  const frameLanes = places * pathLanes;
  const frames = Math.max(1, LEAST_WORKGROUP / frameLanes);
  // One word of each path holds the ranking.
  const room = Math.floor(Math.min(MOST_NEAR_WORDS / frames, NEAR_WORDS_A_LANE * frameLanes) / size) - 1;
  let nearSize = 0;
  for (let node = SMALLEST_LEAF; node < length && 2 * node + wordsUpTo(node) <= room; node *= 2) nearSize = node;
  const nearWords = Math.min(room - 2 * nearSize, wordsUpTo(Math.max(SMALLEST_LEAF, 2 * nearSize)));
  return { frames, frameLanes, pathLanes, nearSize, nearWords };
}

/** Counts a frame's accesses to buffers and its waits, for about two rounds of offers at each leaf. */
export function listTraffic(leaves: Leaf[], length: number, size: number, checks: number, layout: ListLayout): Traffic {
  const { frameLanes, pathLanes, nearSize, nearWords } = layout;
  const traffic = { values: 2 * length, chain: length / 4 / frameLanes };
  let paths = 1;
  /** What each path moves and waits for, where `lanes` share it. */
  function count(isNear: boolean, values: number, waits: number, lanes = 1): void {
    const turns = Math.ceil((paths * lanes) / frameLanes) * Math.ceil(waits / lanes);
    if (!isNear) traffic.values += values * paths;
    traffic.chain += isNear ? turns / WORKGROUP_MEMORY_SPEED : turns;
  }
  const isRecordNear = (node: number): boolean => wordsUpTo(node) <= nearWords;
  for (const [i, { position, size: leafSize, information }] of leaves.entries()) {
    // The leaf's entry in the tables.
    traffic.chain++;
    const top = i === 0 ? length / 2 : position & -position;
    // Going right, each of a path's lanes loads its record.
    count(isRecordNear(top), pathLanes + top / 4, 1);
    for (let half = top; half >= leafSize; half /= 2) {
      // As `descend` of shaders/decoders/list/workgroup.wgsl has it.
      const isTwice = frameLanes > 1 && half > leafSize && !(position & (half / 2)) && 2 * half > nearSize;
      count(2 * half <= nearSize, 2 * half, half / (isTwice ? 8 : 4), pathLanes);
      count(half <= nearSize, half, 0);
      if (isTwice) count((half /= 2) <= nearSize, half, 0);
    }
    count(leafSize <= nearSize, 2 * leafSize, leafSize / 4);
    paths = Math.min(size, paths * 2 ** information.length);
    count(PATH_WORDS <= nearWords, 4 * PATH_WORDS, PATH_WORDS);
    // Lanes that share a frame rank its paths in workgroup memory.
    if (frameLanes > 1) count(true, 0, 2 * paths);
    const end = position + leafSize;
    for (let half = leafSize; half < (end & -end); half *= 2)
      count(isRecordNear(2 * half), 1 + 3 * wordCount(half), wordCount(half));
  }
  // Most paths fail the first four checks, and one passes all.
  if (checks > 0) count(false, wordCount(length), Math.ceil(checks / 4) * wordCount(length));
  return traffic;
}

// A list's attempts.

/** The sizes that a list grows through, after SC and before the one that was asked for. */
const STEPS = [4, 32, 128];

/** A path's share of the two tournaments of shaders/decoders/list/one-lane.wgsl. */
const TOURNAMENT_WORDS = 12;

/** SC's own doubt is far too low, since it never sees its word's neighbours. So a list of this size weighs that word. */
const WEIGHING_LIST = 8;

/** The paths that a frame takes if it needs the whole list. */
export const pathsOf = (decoder: DoubtSetup['decoder'] & { list: number }): number =>
  decoder.list === 1 && isWeighed(decoder) ? 1 + WEIGHING_LIST : decoder.list;

export const listGrows = ({ code, decoder }: Pick<DoubtSetup, 'code' | 'decoder'>): boolean =>
  decoder.earlyStop && checkedBits(code) > 0 && !isWeighed(decoder);

/** Returns a maker of the lists of one code. With `isDecided` a list weighs the word that it is given, and chooses none. */
function listPasses(setup: DoubtSetup): (size: number, role?: { hasMargin?: boolean; isDecided?: boolean }) => Stage {
  const leaves = listLeaves(setup.shape.length, setup.code.informationSet);
  const masks = dynamicMasks(setup);
  const tables = {
    leaves: buildListSchedule(leaves, masks),
    checks: codewordChecks(setup.code, masks),
    discounts: isWeighed(setup.decoder) ? discountsOf(setup, leaves) : new Float32Array(),
  };
  return (size, { hasMargin, isDecided = false } = {}) => {
    const pass = listPass(setup, size, leaves);
    const count = setup.decoder.candidates ?? 0;
    return {
      ...pass,
      reads: { intrinsic, decided: isDecided ? decided : undefined },
      writes: { decided, margin: hasMargin ? margin : undefined, doubt: isWeighed(setup.decoder) ? doubt : undefined },
      offers: isWeighed(setup.decoder)
        ? { extrinsic, ...candidateRegions(count) }
        : { extrinsic: undefined, candidates: undefined, probabilities: undefined },
      tables,
      floats: { followingShare: 1 - chanceOfCode(setup.code).share },
      integers: { ...pass.integers, isDecided, candidateCount: count },
    };
  };
}

/** How a list of this size is run. */
function listPass(setup: DoubtSetup, size: number, leaves: Leaf[]): Stage {
  const { code, target } = setup;
  const { length } = setup.shape;
  const layout = listLayout(setup, size);
  const { frames, frameLanes, pathLanes, nearSize, nearWords } = layout;
  // On the GPU a weighed list keeps with each place what it has dropped from there.
  const pathWords = wordsUpTo(length) + Number(isWeighed(setup.decoder));
  // The CPU takes paths four at a time.
  const words =
    target === 'cpu' ? roundUp(size, 4) * pathWords : size * (pathWords + (frameLanes === 1 ? TOURNAMENT_WORDS : 0));
  const work = { values: (size + 1) * length, words };
  return {
    kernel: target === 'cpu' ? 'list' : frameLanes === 1 ? 'listAlone' : 'listWorkgroup',
    costs: 'list',
    integers: { pathWords, workQuads: work.values / 4, workWordCount: work.words },
    constants: {
      LIST_SIZE: size,
      FRAME_LANES: frameLanes,
      PATH_LANES: pathLanes,
      IS_PRECODED: isPrecoded(code),
      IS_WEIGHED: isWeighed(setup.decoder),
      NEAR_QUADS: (2 * nearSize * size) / 4,
      NEAR_WORDS: nearWords,
    },
    work,
    workgroup: { size: frames * frameLanes, frames },
    traffic: target === 'gpu' ? listTraffic(leaves, length, size, checkedBits(code), layout) : undefined,
  };
}

/** A list in fixed point, which like SC's goes one bit at a time. */
function bitwiseList(setup: Setup, size: number): Stage {
  const { code, shape, target } = setup;
  const precoderMasks = dynamicMasks(setup);
  const wordsPerPath = 4 * shape.wordCount + 32;
  const depth = Math.log2(shape.length);
  // A leaf waits once a level, a few times for its bits, and for its ranking in workgroup memory.
  const chain = shape.length * (depth + 4 + size / 16);
  return {
    kernel: 'bitwiseList',
    costs: 'list',
    reads: { intrinsic },
    writes: { decided },
    tables: {
      precoderMasks,
      checks: codewordChecks(code, precoderMasks),
      informationMask: maskOf(code.n, code.informationSet),
    },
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

const onePath = (setup: DoubtSetup): Stage[] => [
  scPass(setup),
  ...(isWeighed(setup.decoder) ? [listPasses(setup)(WEIGHING_LIST, { isDecided: true })] : []),
];

export const sc: DecodingRule = {
  settings: DOUBT_SETTINGS,
  feedback: 'decided',
  hasSoftOutputs: true,
  weighsWords: true,
  takesDynamicFrozen: true,
  attempts: (setup: DoubtSetup) => [onePath(setup)],
};

export const list: DecodingRule = {
  ...sc,
  settings: { ...LIST_SETTINGS, ...DOUBT_SETTINGS },
  attempts(setup: DoubtSetup & DecoderSetup<typeof LIST_SETTINGS>) {
    const [{ decoder }, grows] = [setup, listGrows(setup)];
    // A list of 1 is SC. The tracker gives the first of two attempts a quicker estimate.
    if (decoder.list === 1 && !decoder.quantize) return Array<Stage[]>(grows ? 2 : 1).fill(onePath(setup));
    const opening = grows ? [[scPass(setup, margin)]] : [];
    if (decoder.quantize) return [...opening, [bitwiseList(setup, decoder.list)]];
    const listOf = listPasses(setup);
    const steps = STEPS.filter((size) => grows && 2 * size <= decoder.list);
    return [...opening, ...steps.map((size) => [listOf(size, { hasMargin: true })]), [listOf(decoder.list)]];
  },
  confirm: (setup: DecoderSetup<typeof LIST_SETTINGS>, [stage]) =>
    stage.writes?.margin ? [testMargin(setup, Number(stage.constants?.LIST_SIZE ?? 1), setup.decoder.list)] : [],
};

export const KERNEL_CONSTANTS = {
  u32: { MAX_LIST, MAX_BITWISE_LIST, PATH_WORDS, TOURNAMENT_WORDS },
  // The metric of an empty place in the list, and the key of an option that costs more than that.
  f32: { NO_PATH: 1e38 },
  // In fixed point that metric is VACANT_METRIC. No path costs as much: 2¹⁵ bits, each below 2¹⁵.
  i32: { NO_OPTION: 0x7f000000, VACANT_METRIC: 2 ** 30 },
};
