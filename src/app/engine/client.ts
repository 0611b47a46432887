import { proxy, wrap } from 'comlink';
import { useState } from 'preact/hooks';
import '../../engine/threads/connection.js';
import type { Settings } from '../fields/field.js';
import type { Engine, EngineChoice, Tasks } from './worker.js';

export const engine = wrap<Engine>(new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

export function engineChoice(settings: Settings): EngineChoice {
  return { backend: settings.backend, estimateOn: settings['estimate-on'] } as EngineChoice;
}

let views = 0;

/** A view's work in the worker, one task at a time. A task that is stopped or replaced reports no more, and never settles. */
class Work {
  private readonly view = views++;
  private latest = 0;

  run<Name extends keyof Tasks>(
    choice: EngineChoice,
    name: Name,
    request: Parameters<Tasks[Name]>[0],
    onProgress?: Parameters<Tasks[Name]>[1]['onProgress'],
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    this.stop();
    const own = this.latest;
    const report = (value?: unknown): void => void (own === this.latest && onProgress?.(value as never));
    return new Promise((resolve) => {
      const outcome = engine.run(this.view, choice, name, request, proxy(report));
      // Reports travel apart from the outcome, so one may still come after it.
      const settle = (): void => void (own === this.latest && (this.latest++, resolve(outcome as never)));
      outcome.then(settle, settle);
    });
  }

  stop(): void {
    this.latest++;
    void engine.stop(this.view);
  }
}

export const useWork = (): Work => useState(() => new Work())[0];
