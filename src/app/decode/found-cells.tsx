import type { JSX } from 'preact';
import { blockTable, cellLines, NO_BLOCK } from '../../decode/cells.js';
import { formatJson } from '../../index.js';
import { download, TableHead } from '../components/widgets.js';
import type { SearchedFile } from '../engine/dropped-file.js';
import { sentences } from './decoded-frames.js';

const SHOWN_BLOCKS = 100;

/** The SS/PBCH blocks of a raw recording. */
export function FoundCells({ searched: { name, blocks, notes } }: { searched: SearchedFile }): JSX.Element {
  const [titles, ...rows] = blockTable(blocks.slice(0, SHOWN_BLOCKS));
  const cells = cellLines(blocks);
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
  const save = (): void =>
    download(`${name.replace(/\.[^.]*$/, '')}-cells.json`, formatJson({ blocks }), 'application/json');
  return (
    <section class="card" aria-label="Cells">
      <div class="toolbar">
        <h2 aria-live="polite" data-testid="summary">
          {name}: {counted(blocks.length, 'block')} of {counted(cells.length, 'cell')}
        </h2>
        <span class="toolbar end">
          <button type="button" class="primary" disabled={blocks.length === 0} onClick={save}>
            Download the blocks
          </button>
        </span>
      </div>
      <p class="hint">{sentences(notes).join('. ')}.</p>
      {blocks.length === 0 ? (
        <p class="problem banner" role="status">
          {sentences([NO_BLOCK])}.
        </p>
      ) : (
        <div class="scroll" tabIndex={0}>
          <table>
            <TableHead titles={titles} />
            <tbody>
              {rows.map((row) => (
                <tr key={String(row)}>
                  {row.map((cell, i) => (
                    <td key={i}>{cell}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {blocks.length > SHOWN_BLOCKS && <p class="hint">These are the first {SHOWN_BLOCKS}. The download has all.</p>}
      {cells.map((line) => (
        <p key={line}>{line.replace(/^c/, 'C')}</p>
      ))}
    </section>
  );
}
