// Successive cancellation list decoding (Tal and Vardy, 2015), with a path's metric summed from its LLRs (Balatsoukas-Stimming
// et al., 2015): deciding 0 against an LLR λ costs ln(1 + e^−λ). The descent ends at rate-0, repetition, single-parity-check and
// rate-1 nodes, which are the leaves here. It takes one frame at a time.
import { length, wordCount } from '../common/shape';
import { LANES } from '../common/simd';
import { scoreLeaf } from './list-leaf';
import { extendHistories, HISTORY_HIGH, HISTORY_LOW, Leaf, METRIC } from './list-paths';
import { keepBest, nextBest, rankPaths } from './list-select';
import { codewordOf, goDown, goUp, plantTree, rowBytes } from './list-tree';

/** Leaves each path's codeword in its record of the root, and returns the number of paths. */
function followPaths(leaves: usize, listSize: usize): usize {
  store<f32>(METRIC, 0);
  store<u32>(HISTORY_LOW, 0);
  store<u32>(HISTORY_HIGH, 0);
  let count: usize = 1;
  let top = length / 2;
  for (let entry = leaves, end: usize = 0; end < length; entry += 4 * changetype<Leaf>(entry).next) {
    const leaf = changetype<Leaf>(entry);
    goDown(leaf, top, count);
    scoreLeaf(leaf, count);
    if (leaf.informationBits > 0) {
      const kept = min(listSize, count << min(leaf.informationBits, 16));
      keepBest(leaf, count, kept);
      count = kept;
    }
    if (leaf.historyRows < leaf.next) for (let at: usize = 0; at < 4 * count; at += LANES) extendHistories(leaf, at);
    end = leaf.position + leaf.size;
    top = end & -end;
    goUp(leaf, top, count);
  }
  return count;
}

/** The rows are those of src/code/codeword-checks.ts. */
function passes(codeword: usize, checks: usize, checksEnd: usize): bool {
  for (let row = checks; row < checksEnd; row += 4 + 4 * wordCount) {
    let covered = load<u32>(row);
    for (let w: usize = 0; w < wordCount; w++)
      covered ^= load<u32>(codeword + w * rowBytes) & load<u32>(row + 4 * w, 4);
    if (popcnt(covered) & 1) return false;
  }
  return true;
}

/** The codeword of the best path that passes the CRC, among the best `tries`; or else of the best path. */
function choosePath(count: usize, tries: usize, checks: usize, checksEnd: usize): usize {
  rankPaths(count);
  const best = codewordOf(nextBest(count));
  if (passes(best, checks, checksEnd)) return best;
  for (let tried: usize = 1; tried < min(count, tries); tried++) {
    const codeword = codewordOf(nextBest(count));
    if (passes(codeword, checks, checksEnd)) return codeword;
  }
  return best;
}

export function list(
  lanes: i32,
  intrinsic: usize,
  decided: usize,
  leaves: usize,
  checks: usize,
  checksEnd: usize,
  tries: usize,
  LIST_SIZE: usize,
  workValues: usize,
  workWords: usize,
): void {
  for (let lane = 0; lane < 4; lane++) {
    if (!((lanes >> lane) & 1)) continue;
    plantTree(intrinsic + 4 * lane, LIST_SIZE, workValues, workWords);
    const chosen = choosePath(followPaths(leaves, LIST_SIZE), tries, checks, checksEnd);
    for (let w: usize = 0; w < wordCount; w++)
      store<u32>(decided + w * LANES + 4 * lane, load<u32>(chosen + w * rowBytes));
  }
}
