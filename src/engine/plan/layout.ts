import type { Shape } from './shape.js';
import type { Region } from './stage.js';

/** Where a region lies among a frame's values, or among its words. Both numbers are multiples of 4. */
export interface Span {
  kind: Region['kind'];
  place: number;
  size: number;
}

export interface Layout {
  spans: Map<string, Span>;
  /** The size of a frame. */
  values: number;
  words: number;
  /** The values that a frame needs until its first round ends. They come first. */
  freshValues: number;
}

export const roundUp = (count: number, unit: number): number => unit * Math.ceil(count / unit);

/**
 * Each region takes the lowest place that is free of all those which are ever in use together with it. The `fresh` ones
 * choose first, and among equals the largest.
 */
export function layOut(inUseTogether: Region[][], fresh: Set<string>, shape: Shape): Layout {
  const spans = new Map<string, Span>();
  const neighbours = new Map<string, Set<string>>();
  for (const group of inUseTogether) {
    for (const { name, kind, size, perBlock } of group) {
      const known = spans.get(name);
      if (known && known.kind !== kind) throw new Error(`two regions are named ${name}`);
      const needed = roundUp(size(shape) * (perBlock ? shape.blocks : 1), 4);
      spans.set(name, { kind, place: 0, size: Math.max(needed, known?.size ?? 0) });
      if (!known) neighbours.set(name, new Set());
      for (const other of group) if (other.kind === kind) neighbours.get(name)!.add(other.name);
    }
  }
  const layout = { spans: new Map<string, Span>(), values: 0, words: 0, freshValues: 0 };
  const inOrder = [...spans].sort(([x, a], [y, b]) => Number(fresh.has(y)) - Number(fresh.has(x)) || b.size - a.size);
  for (const [name, span] of inOrder) {
    const taken = [...neighbours.get(name)!].flatMap((other) => layout.spans.get(other) ?? []);
    for (const { place, size } of taken.sort((a, b) => a.place - b.place)) {
      if (span.place + span.size > place) span.place = Math.max(span.place, place + size);
    }
    layout.spans.set(name, span);
    layout[span.kind] = Math.max(layout[span.kind], span.place + span.size);
    if (fresh.has(name)) layout.freshValues = layout.values;
  }
  return layout;
}
