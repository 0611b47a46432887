import { useMemo, useState } from 'preact/hooks';
import { parseCurves, type Curve } from '../../index.js';
import { messageOf } from '../../options/errors.js';
import { isJson } from '../../plot/curves.js';
import { stored } from '../storage.js';

/** A results file or an AFF3CT trace. */
interface Overlay {
  name: string;
  text: string;
}

const curvesOf = ({ name, text }: Overlay): Curve[] =>
  parseCurves(text, name, isJson(text) ? name.replace(/\.json$/i, '') : undefined);

function storedOverlays(): Overlay[] {
  try {
    const overlays: Overlay[] = JSON.parse(stored.read('overlays') ?? '[]');
    overlays.forEach(curvesOf);
    return overlays;
  } catch {
    return [];
  }
}

export interface Overlays {
  all: (Overlay & { curves: Curve[] })[];
  error?: string;
  add(overlays: Overlay[] | Promise<Overlay[]>): Promise<void>;
  remove(name: string): void;
  clear(): void;
}

/** The curves that are drawn beside the run's. */
export function useOverlays(): Overlays {
  const [overlays, setOverlays] = useState(storedOverlays);
  const [error, setError] = useState<string>();
  function keep(next: Overlay[]): void {
    setOverlays(next);
    setError(
      stored.write('overlays', JSON.stringify(next))
        ? undefined
        : 'This browser will not store the overlays: a reload drops them.',
    );
  }
  return {
    all: useMemo(() => overlays.map((overlay) => ({ ...overlay, curves: curvesOf(overlay) })), [overlays]),
    error,
    async add(given) {
      try {
        const added = await given;
        added.forEach(curvesOf);
        keep([...overlays.filter(({ name }) => !added.some((other) => other.name === name)), ...added]);
      } catch (problem) {
        setError(messageOf(problem));
      }
    },
    remove: (name) => keep(overlays.filter((other) => other.name !== name)),
    clear: () => keep([]),
  };
}
