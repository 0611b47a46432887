import { findCells, type CellSearch, type CellSearchOptions } from '../../index.js';
import { sourceOfFiles } from './decode-file.js';

export interface SearchRequest {
  /** A SigMF recording is two files. */
  files: File[];
  options: CellSearchOptions;
}

export interface SearchedFile extends CellSearch {
  name: string;
}

export async function searchFile(
  { files, options }: SearchRequest,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<SearchedFile> {
  const source = sourceOfFiles(files);
  let shown = 0;
  const report = (done: number, total: number): void => {
    if (done / total >= shown + 0.01) onProgress((shown = done / total));
  };
  return { name: source.name, ...(await findCells(source, { ...options, signal, onProgress: report })) };
}
