import type { Note } from '../options/errors.js';
import type { Backend, Runtime } from './backend.js';
import type { GpuSettings } from './gpu/gpu-backend.js';
import type { SpawnThread } from './threads/worker-pool.js';

export interface GpuRequest extends GpuSettings {
  runtime: Runtime | 'auto';
  browser?: string;
  browserFlags?: readonly string[];
  boundsChecks?: boolean;
  workers: number;
  /** A software adapter will not do. */
  needsCard: boolean;
  /** The longest that the search for a card may take, and then that for a software adapter. */
  seconds: number;
}

export interface OpenHooks {
  signal?: AbortSignal;
  onNote?(note: Note): void;
}

/** What differs between a browser and Node. The import `#platform` picks the one that applies. */
export interface Platform {
  spawnThread: SpawnThread;
  cores(): number;
  processor(): string;
  /** The absolute URL of a user's module. */
  moduleUrl(path: string | URL): string;
  /** Reaches a GPU from outside a browser. */
  openRuntime?(request: GpuRequest, hooks: OpenHooks): Promise<Backend>;
}
