import { wrap } from 'comlink';
import type { Settings } from '../fields/field.js';
import type { EngineChoice } from './backends.js';
import type { Engine } from './worker.js';

export const engine = wrap<Engine>(new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

export function engineChoice(settings: Settings): EngineChoice {
  return { backend: settings.backend, estimateOn: settings['estimate-on'] } as EngineChoice;
}
