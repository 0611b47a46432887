import type { EngineStatus } from '../engine/backends.js';
import type { DraftState } from '../simulate/use-draft.js';

export interface ViewProps extends DraftState {
  status?: EngineStatus;
  /** Views stay mounted while hidden, so that their work and state last. */
  isShown: boolean;
}
