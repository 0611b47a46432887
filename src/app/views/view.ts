import type { EngineStatus } from '../engine/backends.js';
import type { Settings } from '../fields/field.js';
import type { Experiment, Trace } from '../settings.js';

export interface ViewProps {
  settings: Settings;
  experiment: Experiment;
  status?: EngineStatus;
  /** Views stay mounted while hidden, so that their work and state last. */
  isShown: boolean;
  trace?: Trace;
  onTrace(trace?: Trace): void;
  onChange(settings: Settings): void;
}
