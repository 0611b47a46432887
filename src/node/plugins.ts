import { createHash } from 'node:crypto';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt } from './system.js';

/** A file that a module imports, or reads by a name that stands in its text. */
const NAMED_FILE = /\b(?:(?:from|import|require)[\s(]*(?=.[./])|readFile(?:Sync)?\([^'"`;]*)['"`]([^'"`\n]+)/g;

/** The files of the plug-ins that this process has loaded. No output may replace one. */
export const pluginFiles = new Set<string>();

const isFile = (path: string): boolean => attempt(() => statSync(path).isFile()) ?? false;

/** Hashes what a plug-in's file holds, and the files that it names in turn. Their paths and line ends do not count. */
export function hashPlugin(url: string): string {
  const hash = createHash('sha256');
  const entry = attempt(() => realpathSync(fileURLToPath(url)));
  const files = new Set(entry && isFile(entry) ? [entry] : []);
  if (!entry) hash.update(url);
  for (const file of files) {
    const text = attempt(() => readFileSync(file, 'latin1')) ?? '';
    hash.update(text.replaceAll('\r\n', '\n'), 'latin1');
    pluginFiles.add(file);
    for (const [, bytes] of text.matchAll(NAMED_FILE)) {
      const name = Buffer.from(bytes, 'latin1').toString();
      const found = [resolve(dirname(file), name), resolve(dirname(file), `${name}.js`), name].find(isFile);
      if (found) files.add(realpathSync(found));
    }
  }
  return hash.digest('hex').slice(0, 16);
}
