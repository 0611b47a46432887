import type { Note } from '../options/errors.js';
import type { GpuRequest, OpenHooks } from './gpu/gpu-runner.js';
import type { Runner } from './runner.js';
import type { OpenLine } from './threads/connection.js';

export interface RunFileOptions {
  /** What the file holds is to be carried on. */
  resume?: boolean;
  force?: boolean;
  onNote?(note: Note): void;
}

/** A results file, held against other runs until it is closed. */
export interface RunFile {
  /** With `resume`: what it held, unless it is new. */
  text?: string;
  save(results: object): Promise<void>;
  saveIfDue(results: object): Promise<void>;
  saveAfterFailure(results: object): Promise<void>;
  close(): void;
}

/** What differs between a browser and Node. The import `#platform` picks the one that applies. */
export interface Platform {
  spawnThread: OpenLine;
  /** Calls `end` after this time, or sooner if the program has nothing else left to do. Returns what calls that off. */
  afterIdle(seconds: number, end: () => void): () => void;
  cores(): number;
  processor(): string;
  /** The absolute URL of a user's module. */
  moduleUrl(path: string | URL): string;
  hashPlugin?(url: string): string;
  saveFile?(path: string, data: string | Uint8Array, force: boolean): Promise<void>;
  openRunFile?(path: string, options: RunFileOptions): Promise<RunFile>;
  /** Reaches a GPU from outside a browser. */
  openRuntime?(request: GpuRequest, hooks: OpenHooks): Promise<Runner>;
}
