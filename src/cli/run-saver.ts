import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { formatJson } from '../formats/documents/results.js';
import { messageOf } from '../options/errors.js';
import { saveFile } from './output-files.js';
import type { RunLock } from './run-lock.js';
import { Interrupted, note } from './terminal.js';

const SAVE_EVERY_MS = 250;
/** Saving a large document, or to a slow disk, may take at most this share of the time. */
const SAVING_SHARE = 0.02;
const MOST_WAIT_AFTER_FAILURE_MS = 10_000;

/** Keeps a run's file up to date. */
export class RunSaver {
  private due = 0;
  private state: 'unsaved' | 'saved' | 'failing' = 'unsaved';

  constructor(
    private readonly path: string | undefined,
    private readonly lock: RunLock,
  ) {}

  async save(results: object): Promise<void> {
    if (!this.path) return;
    this.lock.check();
    await saveFile(this.path, formatJson(results));
    if (this.state === 'failing') note(`${this.path} is saved again`);
    this.state = 'saved';
  }

  /** A first save that fails ends the run, before any work is at stake. A later one only warns. */
  async saveIfDue(results: object): Promise<void> {
    const started = performance.now();
    if (started < this.due) return;
    await this.save(results).catch((error) => {
      this.lock.check();
      if (this.state === 'unsaved') throw error;
      if (this.state === 'saved') note(`warning: ${messageOf(error)}; the run goes on, and keeps trying to save`);
      this.state = 'failing';
    });
    const wait = Math.max(SAVE_EVERY_MS, (performance.now() - started) / SAVING_SHARE);
    this.due = performance.now() + (this.state === 'failing' ? Math.min(wait, MOST_WAIT_AFTER_FAILURE_MS) : wait);
  }

  /** Saves what a run had counted when it failed, and returns the error to report. */
  async saveAfter(error: unknown, results: object): Promise<unknown> {
    if (!this.path) return error;
    try {
      await this.save(results);
    } catch {
      await this.rescue(results);
      return error;
    }
    return error instanceof Interrupted
      ? new Interrupted(`${error.message}; ${this.path} is saved, and --resume carries on`, error.exitCode)
      : error;
  }

  /** When the last save has failed too, puts what was counted where there may be room. */
  private async rescue(results: object): Promise<void> {
    if (this.state === 'unsaved') return;
    let folder;
    try {
      folder = mkdtempSync(join(tmpdir(), 'w2scan-rescued-'));
      const spare = join(folder, basename(this.path!));
      await saveFile(spare, formatJson(results));
      note(`the results are in ${spare} instead`);
    } catch {
      if (folder) rmSync(folder, { recursive: true, force: true });
    }
  }
}
