import type { JSX, RenderableProps } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { blockTable, cellLines, NO_BLOCK } from '../../decode/cells.js';
import { reportHeader, reportRows } from '../../decode/report.js';
import type { FrameStatus } from '../../decode/request.js';
import { countOf } from '../../decode/summary.js';
import { frameOf } from '../../engine/frames.js';
import { formatJson } from '../../formats/documents/saved.js';
import { describePbch, formatFrames } from '../../index.js';
import { clamp } from '../../link/tools.js';
import type { Note } from '../../options/errors.js';
import { polyline } from '../../plot/svg.js';
import { Constellation, NoiseFigure } from '../components/frame-figures.js';
import { Card, download, Table } from '../components/widgets.js';
import { engine } from '../engine/client.js';
import type { FrameDetails, SearchedFile, ShownFile } from '../engine/dropped-file.js';
import { inPageWords } from '../fields/field.js';
import { DECODING_FIELDS } from './recording.js';

const PAGE_FRAMES = 10;
const SPARK = { width: 256, height: 24 };
const PREVIEWED_BITS = 24;

const sentences = (lines: Note[]): string[] =>
  lines.map((line) => inPageWords(line, DECODING_FIELDS).replace(/^[a-z]/, (letter) => letter.toUpperCase()));

const isBad = (status: FrameStatus): boolean => ['constant', 'rejected', 'failed'].includes(status);

/** In percent, down to the first digit that is not a nine. */
function confidenceOf(doubt: number): string {
  if (doubt < 1e-6) return '> 99.9999%';
  return `${(100 * (1 - doubt)).toFixed(Math.max(0, Math.ceil(-Math.log10(doubt)) - 2))}%`;
}

const stemOf = (name: string): string => name.replace(/\.[^.]*$/, '');

type OutcomeProps = RenderableProps<{ label: string; summary: string; downloads: Record<string, () => void> }>;

function Outcome({ label, summary, downloads, children }: OutcomeProps): JSX.Element {
  return (
    <section class="card" aria-label={label}>
      <div class="toolbar">
        <h2 class="grow" aria-live="polite" data-testid="summary">
          {summary}
        </h2>
        {Object.entries(downloads).map(([what, save], i) => (
          <button key={what} class={i === 0 ? 'primary' : undefined} onClick={save}>
            Download the {what}
          </button>
        ))}
      </div>
      {children}
    </section>
  );
}

function Sparkline({ track, top }: { track: Float32Array; top: number }): JSX.Element {
  const points = Array.from({ length: SPARK.width }, (_, x): [number, number] => {
    const level = track[Math.floor((x * track.length) / SPARK.width)];
    return [x, (SPARK.height - 2) * (1 - clamp(level / top, 0, 1)) + 1];
  });
  return (
    <svg class="spark" viewBox={`0 0 ${SPARK.width} ${SPARK.height}`} preserveAspectRatio="none" aria-hidden="true">
      <path d={polyline(points)} />
    </svg>
  );
}

/** A decoded file, ten frames at a time. */
export function DecodedFrames({ decoded }: { decoded: ShownFile }): JSX.Element {
  const { name, frames, status, tally, iterations, messages, k, hasTracks, notes, warnings, modulation } = decoded;
  const { errorProbability: doubts } = decoded;
  const [selected, setSelected] = useState(0);
  const [page, setPage] = useState<FrameDetails & { first: number }>();
  const first = selected - (selected % PAGE_FRAMES);
  const shown = Array.from({ length: Math.min(PAGE_FRAMES, frames - first) }, (_, i) => first + i);
  useEffect(() => {
    void engine.frameDetails(first, shown.length).then((details) => setPage({ first, ...details }));
  }, [first]);
  const trackOf = (frame: number): Float32Array | undefined =>
    page?.tracks && page.first === first
      ? frameOf(page.tracks, frame - first, page.tracks.length / shown.length)
      : undefined;
  // One impulse must not flatten every track.
  const top = Math.max(1e-6, page?.tracks?.toSorted()[Math.floor(0.995 * page.tracks.length)] ?? 1);
  const track = trackOf(selected);
  const points = page?.first === first ? page.constellations?.[selected - first] : undefined;
  const bitsOf = (frame: number, most = k): string =>
    frameOf(messages, frame, k)
      .subarray(0, most)
      .join('')
      .replace(/.{8}(?=.)/g, '$& ');
  const [pbch, rnti] = [decoded.pbch?.[selected], decoded.passed?.[selected] ? decoded.rnti?.[selected] : undefined];
  const content = pbch
    ? `${pbch.ssbIndex === undefined ? '' : `Block ${pbch.ssbIndex}, `}${describePbch(pbch)}`
    : rnti !== undefined && `It implies RNTI ${rnti} (0x${rnti.toString(16)}).`;
  const nextBad = status.findIndex((word, frame) => frame > selected && isBad(word));
  const downloads = {
    bits: () => download(`${stemOf(name)}-bits.csv`, formatFrames('csv', messages, k), 'text/csv'),
    report: () => download(`${stemOf(name)}-report.csv`, [reportHeader(decoded), reportRows(decoded, 0)], 'text/csv'),
  };

  return (
    <>
      <Outcome label="Frames" summary={`${name}: ${countOf(frames, 'frame')}, ${tally}`} downloads={downloads}>
        <p data-testid="setup">{decoded.setup}.</p>
        {status.some(isBad) && (
          <p class="hint">
            The bits have a row for every frame. The report says which are constant, rejected or failed.
          </p>
        )}
        {notes.length > 0 && <p class="hint">{sentences(notes).join('. ')}.</p>}
        {warnings.length > 0 && (
          <p class="problem banner lines" role="status">
            {sentences(warnings).join('\n')}
          </p>
        )}
        <Table
          class={doubts ? 'frames weighed' : 'frames'}
          titles={[
            'frame',
            'status',
            ...(doubts ? ['confidence'] : []),
            'iterations',
            hasTracks ? 'noise over time' : 'first bits',
          ]}
        >
          {shown.map((frame) => (
            <tr key={frame} class={frame === selected ? 'current' : undefined}>
              <td>
                <button class="link" aria-label={`Show frame ${frame + 1}`} onClick={() => setSelected(frame)}>
                  {frame + 1}
                </button>
              </td>
              <td class={isBad(status[frame]) ? 'bad' : undefined}>
                {isBad(status[frame]) ? '✗ ' : status[frame] === 'verified' && '✓ '}
                {status[frame]}
              </td>
              {doubts && <td>{confidenceOf(doubts[frame])}</td>}
              <td>{iterations[frame]}</td>
              {!hasTracks ? (
                <td class="track bits">
                  {bitsOf(frame, PREVIEWED_BITS)}
                  {k > PREVIEWED_BITS && '…'}
                </td>
              ) : (
                <td class="track">{trackOf(frame) && <Sparkline track={trackOf(frame)!} top={top} />}</td>
              )}
            </tr>
          ))}
        </Table>
        <div class="toolbar">
          <button disabled={first === 0} onClick={() => setSelected(first - PAGE_FRAMES)}>
            Previous
          </button>
          <button disabled={first + PAGE_FRAMES >= frames} onClick={() => setSelected(first + PAGE_FRAMES)}>
            Next
          </button>
          <button disabled={nextBad < 0} onClick={() => setSelected(nextBad)}>
            Next that failed
          </button>
        </div>
      </Outcome>
      <Card title={`Bits of frame ${selected + 1}`}>
        <code class="message" data-testid="bits" tabIndex={0}>
          {bitsOf(selected)}
        </code>
        {content && <p data-testid="content">{content}</p>}
      </Card>
      {points && (
        <Constellation
          title={`Symbols of frame ${selected + 1}`}
          caption="Divided by the gains."
          {...{ points, modulation }}
        />
      )}
      {track && <NoiseFigure title={`Noise in frame ${selected + 1}`} yTitle="Noise level" estimate={track} />}
    </>
  );
}

const SHOWN_BLOCKS = 100;

/** The SS/PBCH blocks of a raw recording. */
export function FoundCells({ searched: { name, blocks, notes } }: { searched: SearchedFile }): JSX.Element {
  const [titles, ...rows] = blockTable(blocks.slice(0, SHOWN_BLOCKS));
  const cells = cellLines(blocks);
  const save = (): void => download(`${stemOf(name)}-cells.json`, formatJson({ blocks }), 'application/json');
  const summary = `${name}: ${countOf(blocks.length, 'block')} of ${countOf(cells.length, 'cell')}`;
  return (
    <Outcome label="Cells" summary={summary} downloads={blocks.length > 0 ? { blocks: save } : {}}>
      <p class="hint">{sentences(notes).join('. ')}.</p>
      {blocks.length === 0 ? (
        <p class="problem banner" role="status">
          {sentences([NO_BLOCK])}.
        </p>
      ) : (
        <div class="scroll" tabIndex={0}>
          <Table titles={titles}>
            {rows.map((row) => (
              <tr key={String(row)}>
                {row.map((cell, i) => (
                  <td key={i}>{cell}</td>
                ))}
              </tr>
            ))}
          </Table>
        </div>
      )}
      {blocks.length > SHOWN_BLOCKS && <p class="hint">These are the first {SHOWN_BLOCKS}. The download has all.</p>}
      {cells.map((line) => (
        <p key={line}>{line.replace(/^c/, 'C')}</p>
      ))}
    </Outcome>
  );
}
