import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { reportHeader, reportRows } from '../../decode/report.js';
import { frameOf } from '../../engine/frames.js';
import { describePbch, formatFrames } from '../../index.js';
import type { Note } from '../../options/errors.js';
import { indexed, plotFrame } from '../../plot/frame-plot.js';
import { polyline } from '../../plot/svg.js';
import { Constellation } from '../components/constellation.js';
import { Chart, download, TableHead } from '../components/widgets.js';
import { engine } from '../engine/client.js';
import type { FrameDetails, ShownFile } from '../engine/dropped-file.js';
import { DECODING_FIELDS } from '../fields/decoding.js';
import { inPageWords } from '../page-words.js';

const PAGE_FRAMES = 10;
const SPARK = { width: 256, height: 24 };

const PREVIEWED_BITS = 24;

export const sentences = (lines: Note[]): string[] =>
  lines.map((line) => inPageWords(line, DECODING_FIELDS).replace(/^[a-z]/, (letter) => letter.toUpperCase()));

function Sparkline({ track, top }: { track: Float32Array; top: number }): JSX.Element {
  const points = Array.from({ length: SPARK.width }, (_, x): [number, number] => {
    const level = track[Math.floor((x * track.length) / SPARK.width)];
    return [x, (SPARK.height - 2) * (1 - Math.min(Math.max(level, 0) / top, 1)) + 1];
  });
  return (
    <svg class="spark" viewBox={`0 0 ${SPARK.width} ${SPARK.height}`} preserveAspectRatio="none" aria-hidden="true">
      <path d={polyline(points)} />
    </svg>
  );
}

/** A decoded file, ten frames at a time. */
export function DecodedFrames({ decoded }: { decoded: ShownFile }): JSX.Element {
  const { name, frames, checked, passed, iterations, messages, k, hasTracks, notes, warnings, noSignal } = decoded;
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
  const [pbch, rnti] = [decoded.pbch?.[selected], passed[selected] ? decoded.rnti?.[selected] : undefined];
  // Without a CRC nothing is verified, so there is no tick.
  const verdicts = decoded.hasCrc ? ['✗ failed', '✓ passed'] : ['✗ did not settle', 'settled, unverified'];
  const failed = passed.reduce((count, one) => count + 1 - one, 0);
  const stem = name.replace(/\.[^.]*$/, '');
  const check = checked
    ? `${passed.reduce((sum, one) => sum + one, 0)} ${decoded.hasCrc ? 'passed the check' : 'settled on a codeword (no CRC, so none is verified)'}`
    : 'no check without a CRC';

  return (
    <>
      <section class="card" aria-label="Frames">
        <div class="toolbar">
          <h2 aria-live="polite" data-testid="summary">
            {name}: {frames} frames, {check}
          </h2>
          <span class="toolbar end">
            <button
              type="button"
              class="primary"
              onClick={() => download(`${stem}-bits.csv`, formatFrames('csv', messages, k), 'text/csv')}
            >
              Download the bits{' '}
            </button>
            <button
              type="button"
              onClick={() => download(`${stem}-report.csv`, reportHeader(decoded) + reportRows(decoded, 0), 'text/csv')}
            >
              Download the report{' '}
            </button>
          </span>
        </div>
        <p data-testid="setup">{decoded.setup}.</p>
        {failed > 0 && (
          <p class="hint">
            The bits have a row for every frame, also for the {failed} that failed. The report says which those are.
          </p>
        )}
        {notes.length > 0 && <p class="hint">{sentences(notes).join('. ')}.</p>}
        {warnings.length > 0 && (
          <p class="problem banner lines" role="status">
            {sentences(warnings).join('\n')}
          </p>
        )}
        <table class="frames">
          <TableHead titles={['frame', 'check', 'iterations', hasTracks ? 'noise over time' : 'first bits']} />
          <tbody>
            {shown.map((frame) => (
              <tr key={frame} class={frame === selected ? 'current' : undefined}>
                <td>
                  <button
                    type="button"
                    class="link"
                    aria-label={`Show frame ${frame + 1}`}
                    onClick={() => setSelected(frame)}
                  >
                    {frame + 1}
                  </button>
                </td>
                <td class={!passed[frame] ? 'bad' : undefined}>
                  {noSignal[frame] ? '✗ no signal' : !checked ? '–' : verdicts[passed[frame]]}
                </td>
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
          </tbody>
        </table>
        <div class="toolbar">
          <button type="button" disabled={first === 0} onClick={() => setSelected(first - PAGE_FRAMES)}>
            Previous
          </button>
          <button
            type="button"
            disabled={first + PAGE_FRAMES >= frames}
            onClick={() => setSelected(first + PAGE_FRAMES)}
          >
            Next
          </button>
          <button
            type="button"
            disabled={!passed.includes(0, selected + 1)}
            onClick={() => setSelected(passed.indexOf(0, selected + 1))}
          >
            Next that failed
          </button>
        </div>
      </section>
      <section class="card">
        <h2>Bits of frame {selected + 1}</h2>
        <code class="message" data-testid="bits" tabIndex={0}>
          {bitsOf(selected)}
        </code>
        {pbch && (
          <p data-testid="content">
            {pbch.ssbIndex !== undefined && `Block ${pbch.ssbIndex}, `}
            {describePbch(pbch)}
          </p>
        )}
        {rnti !== undefined && (
          <p data-testid="content">
            It implies RNTI {rnti} (0x{rnti.toString(16)}).
          </p>
        )}
      </section>
      {points && (
        <section class="card">
          <h2>Symbols of frame {selected + 1}</h2>
          <p class="hint">Divided by the gains. The large dots are the symbols that could have been sent.</p>
          <Constellation points={points} modulation={decoded.modulation} />
        </section>
      )}
      {track && (
        <section class="card">
          <h2>Noise in frame {selected + 1}</h2>
          <Chart
            draw={(width, theme) =>
              plotFrame(
                {
                  xTitle: 'Time slot',
                  yTitle: 'Noise level',
                  fromZero: true,
                  layers: [
                    {
                      label: 'estimated',
                      style: 'line',
                      colour: 2,
                      points: indexed(track.map((level) => Math.max(level, 0))),
                    },
                  ],
                },
                width,
                theme,
              )
            }
          />
        </section>
      )}
    </>
  );
}
