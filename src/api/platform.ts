import type { Backend } from '../backend/backend.js';
import type { GpuSettings } from '../gpu/gpu-backend.js';
import type { SpawnThread } from '../workers/worker-pool.js';

export interface BrowserRequest extends GpuSettings {
  browser?: string;
  browserFlags?: readonly string[];
  boundsChecks?: boolean;
  workers: number;
  /** Resolve to null at once where there can be no hardware GPU. */
  hardwareOnly: boolean;
}

/** What differs between a browser and Node. The import `#platform` picks the one that applies. */
export interface Platform {
  spawnThread: SpawnThread;
  cores(): number;
  processor(): string;
  /** The absolute URL of a user's module. */
  moduleUrl(path: string | URL): string;
  /** Reaches a GPU from outside a browser, by starting one. */
  openBrowserGpu?(request: BrowserRequest, onNotice?: (notice: string) => void): Promise<Backend | null>;
}
