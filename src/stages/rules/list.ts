import { checkedBits, codewordChecks } from '../../code/codeword-checks.js';
import { buildListSchedule, LARGEST_LEAF, listLeaves, type Leaf } from '../../code/list-schedule.js';
import { isPrecoded } from '../../code/precoder.js';
import { decided, intrinsic } from '../../engine/regions.js';
import { SOFTWARE_WORKGROUP, type DecoderSetup, type Stage, type Traffic } from '../../engine/stage.js';
import { dynamicMasks } from '../code/precoder.js';
import type { DecodingRule } from '../descriptors.js';
import { successiveCancellation } from './sc.js';

/** The sizes that a list grows through, before the one that was asked for. */
const STEPS = [4, 32, 128];
/** A shorter CRC would pass too many wrong words on the way. */
const LEAST_CRC_FOR_STEPS = 6;
/**
 * A step tests only so many paths that about one wrong list in 2¹⁰ passes; but at least two. 5G's shorter checks get no
 * early try at all: at its working points they would pass wrong words as often as the whole list fails.
 */
const SAFE_CRC_BITS = 10;

/** A path's state at a leaf, and its share of the two tournaments that pick the best. */
const PATH_WORDS = 8;
const TOURNAMENT_WORDS = 12;

/** The invocations of a workgroup: as many as short lists are packed into, and as WebGPU always allows. */
const LEAST_WORKGROUP = 64;
const MOST_WORKGROUP = 256;
/** With more beliefs than this a frame, a software adapter's workgroup would overfill a default binding. */
const MOST_BELIEFS_TOGETHER = 2 ** 21;

/** About how many accesses to workgroup memory take as long as one to a buffer. */
const WORKGROUP_MEMORY_SPEED = 16;

/** One attempt: a list's size, and how many of its best paths may pass the CRC. */
export interface ListStep {
  size: number;
  tries: number;
}

/** The lists that a frame gets in turn, after SC, until one passes a CRC of `crcBits`. */
export function listSteps(size: number, crcBits: number): ListStep[] {
  const shorter = crcBits < LEAST_CRC_FOR_STEPS ? [] : STEPS.filter((step) => 2 * step <= size);
  const tries = Math.max(2, 2 ** (crcBits - SAFE_CRC_BITS));
  return [...shorter.map((step) => ({ size: step, tries: Math.min(step, tries) })), { size, tries: size }];
}

/** The lanes of a workgroup that share a frame on the GPU, and those of them that share one path's beliefs. */
function lanesFor(
  { shape: { length }, layout, target }: DecoderSetup,
  size: number,
): { frameLanes: number; pathLanes: number } {
  if (target === 'cpu' || layout === 'software') return { frameLanes: 1, pathLanes: 1 };
  const places = Math.min(MOST_WORKGROUP, 2 ** Math.ceil(Math.log2(size)));
  const pathLanes = Math.min(MOST_WORKGROUP / places, length >= 4096 ? 32 : length >= 256 ? 4 : 1);
  return { frameLanes: places * pathLanes, pathLanes };
}

/** Counts a frame's accesses and waits, for about two rounds of offers at each leaf. Lanes that share a frame rank them in workgroup memory. */
function listTraffic(leaves: Leaf[], length: number, size: number, frameLanes: number, pathLanes: number): Traffic {
  const turns = Math.ceil((size * pathLanes) / frameLanes);
  let [values, chain] = [2 * length, length / 4 / frameLanes];
  for (const [i, leaf] of leaves.entries()) {
    const top = i === 0 ? length / 2 : leaf.position & -leaf.position;
    for (let half = top; half >= leaf.size; half /= 2) {
      values += 3 * half * size;
      chain += turns * Math.ceil(half / 4 / pathLanes);
    }
    const bookkeeping = 4 * PATH_WORDS + top / 8;
    values += (2 * leaf.size + bookkeeping) * size;
    const ranking = frameLanes === 1 ? 0 : (2 * size) / WORKGROUP_MEMORY_SPEED;
    chain += (leaf.size / 4 + bookkeeping / 4 + ranking) * Math.ceil(size / frameLanes);
  }
  return { values, chain };
}

function listPass(setup: DecoderSetup, { size, tries }: ListStep, tables: Stage['tables']): Stage {
  const { code, target } = setup;
  const { length, wordCount } = setup.shape;
  const { frameLanes, pathLanes } = lanesFor(setup, size);
  const together = size * length > MOST_BELIEFS_TOGETHER ? 1 : SOFTWARE_WORKGROUP;
  const frames = frameLanes === 1 ? together : Math.max(1, LEAST_WORKGROUP / frameLanes);
  // For each level, where the path came from and its left child's bits.
  const recordWords = 2 * Math.log2(length) + 2 * wordCount;
  const pathWords =
    PATH_WORDS + recordWords + (frameLanes === 1 ? TOURNAMENT_WORDS : 0) + (target === 'cpu' ? LARGEST_LEAF : 0);
  const work = { values: (size + 1) * length, words: size * pathWords };
  return {
    kernel: target === 'cpu' ? 'rules/list' : frameLanes === 1 ? 'rules/list-alone' : 'rules/list-workgroup',
    costs: 'list',
    reads: { intrinsic },
    writes: { decided },
    tables,
    integers: { tries, recordWords, workQuads: work.values / 4, workWordCount: work.words },
    constants: { LIST_SIZE: size, FRAME_LANES: frameLanes, PATH_LANES: pathLanes, IS_PRECODED: isPrecoded(code) },
    work,
    workgroup: { size: frames * frameLanes, frames },
    traffic: listTraffic(listLeaves(length, code.informationSet), length, size, frameLanes, pathLanes),
  };
}

export const list: DecodingRule = {
  name: 'list',
  feedback: 'decided',
  takesList: true,
  attempts(setup) {
    const { code, shape, decoder } = setup;
    const crcBits = checkedBits(code);
    const grows = decoder.earlyStop && crcBits > (code.nr ? SAFE_CRC_BITS : 0);
    const sc = [successiveCancellation(setup)];
    if (decoder.list === 1) return grows ? [sc, sc] : [sc];
    const masks = dynamicMasks(setup);
    const tables = {
      leaves: buildListSchedule(shape.length, code.informationSet, masks),
      checks: codewordChecks(code, masks),
    };
    const lists = listSteps(decoder.list, grows ? crcBits : 0).map((step) => [listPass(setup, step, tables)]);
    return grows ? [sc, ...lists] : lists;
  },
};

export const KERNEL_CONSTANTS = {
  u32: { PATH_WORDS, TOURNAMENT_WORDS },
  // The metric of an empty place in the list, and the key of an option that costs more than that.
  f32: { NO_PATH: 1e38 },
  i32: { NO_OPTION: 0x7f000000 },
};
