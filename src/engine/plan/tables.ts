import { roundUp } from './layout.js';
import type { Step } from './plan.js';
import type { Table } from './stage.js';

/** A kernel may read a record ahead of the one that it needs. */
const SPARE_WORDS = 16;

/** The tables of some steps as one array. Each starts at a multiple of 4 words. */
export class Tables {
  readonly words: Uint32Array<ArrayBuffer>;
  private readonly starts = new Map<Table, number>();

  constructor(steps: Step[]) {
    let size = 0;
    for (const table of new Set(steps.flatMap(({ tables }) => Object.values(tables)))) {
      this.starts.set(table, size);
      size += roundUp(table.length, 4);
    }
    this.words = new Uint32Array(size + SPARE_WORDS);
    for (const [table, start] of this.starts)
      this.words.set(new Uint32Array(table.buffer, table.byteOffset, table.length), start);
  }

  /** Where a step's tables start and end, in words. */
  bounds({ tables }: Step): Record<string, number> {
    const entries = Object.entries(tables).flatMap(([name, table]) => [
      [name, this.starts.get(table)!],
      [`${name}End`, this.starts.get(table)! + table.length],
    ]);
    return Object.fromEntries(entries);
  }
}
