import type { EngineStatus } from '../engine/backends.js';
import type { Settings } from '../fields.js';
import type { Experiment } from '../settings.js';

export interface ViewProps {
  settings: Settings;
  experiment: Experiment;
  status?: EngineStatus;
  /** Views stay mounted while hidden, so that their work and state last. */
  isShown: boolean;
  onChange(settings: Settings): void;
}
