import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { RunFile, RunFileOptions } from '../engine/platform.js';
import { readDocument, sourceOfBytes } from '../formats/byte-source.js';
import { formatJson } from '../formats/documents/saved.js';
import { InputError, messageOf, say } from '../options/errors.js';
import { Files, savedIn } from './files.js';
import { writeWhole } from './output.js';
import { lockRun } from './run-lock.js';

const SAVE_EVERY_MS = 250;
/** Saving a large document, or to a slow disk, may take at most this share of the time. */
const SAVING_SHARE = 0.02;
const MOST_WAIT_AFTER_FAILURE_MS = 10_000;

/** Results cost hours, so a file that holds something is carried on or replaced only on request. */
async function savedText(path: string, { resume, force }: RunFileOptions): Promise<string | undefined> {
  const stats = statSync(path, { throwIfNoEntry: false });
  // A job that is queued again can then use the same command as its first start.
  if (!stats?.isFile() || stats.size === 0 || force) return undefined;
  if (resume) return readDocument(sourceOfBytes(readFileSync(path), path));
  const carryOn = resume === undefined || savedIn(path) !== "a run's results" ? '' : say`{resume} to carry it on, or `;
  throw new InputError(say`${path} exists: add ${carryOn}{force} to replace it`, 'out');
}

export async function openRunFile(path: string, options: RunFileOptions): Promise<RunFile> {
  const { resume, force, onNote } = options;
  if (resume && force) throw new InputError(say`{resume} keeps the saved results and {force} drops them: give one`);
  if (path === '-') throw new InputError(say`{out} needs a file, because it is saved again and again: name one`);
  new Files().checkApart(path);
  const lock = await lockRun(path);
  const close = (): void => lock?.release();
  const text = await savedText(path, options).catch((error) => {
    close();
    throw error;
  });
  let state: 'unsaved' | 'saved' | 'failing' = 'unsaved';
  let due = 0;

  async function save(results: object): Promise<void> {
    lock?.check();
    await writeWhole(path, formatJson(results));
    if (state === 'failing') onNote?.(`${path} is saved again`);
    state = 'saved';
  }

  /** A first save that fails ends the run, before any work is at stake. A later one only warns. */
  async function saveIfDue(results: object): Promise<void> {
    const started = performance.now();
    if (started < due) return;
    await save(results).catch((error) => {
      lock?.check();
      if (state === 'unsaved') throw error;
      if (state === 'saved') onNote?.(`warning: ${messageOf(error)}; the run goes on, and keeps trying to save`);
      state = 'failing';
    });
    const wait = Math.max(SAVE_EVERY_MS, (performance.now() - started) / SAVING_SHARE);
    due = performance.now() + (state === 'failing' ? Math.min(wait, MOST_WAIT_AFTER_FAILURE_MS) : wait);
  }

  /** When the last save has failed too, puts what was counted where there may be room. */
  async function rescue(results: object): Promise<void> {
    let folder;
    try {
      folder = mkdtempSync(join(tmpdir(), 'w2scan-rescued-'));
      const spare = join(folder, basename(path));
      await writeWhole(spare, formatJson(results));
      onNote?.(`the results are in ${spare} instead`);
    } catch {
      if (folder) rmSync(folder, { recursive: true, force: true });
    }
  }

  const saveAfterFailure = (results: object): Promise<void> =>
    save(results).then(
      () => onNote?.(say`${path} is saved, and {resume} carries on`),
      () => (state === 'unsaved' ? undefined : rescue(results)),
    );
  return { text, save, saveIfDue, saveAfterFailure, close };
}
