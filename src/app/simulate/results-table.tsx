import type { ComponentChildren, JSX } from 'preact';
import type { ResultPoint, Results } from '../../index.js';
import { describeExperiment } from '../../simulate/config/describe.js';
import { runNotes } from '../../simulate/results/advice.js';
import { DECODER_COLUMN, measuredColumns, noiseColumns } from '../../simulate/results/columns.js';
import { revisionNote } from '../../simulate/results/results.js';
import { Card, Hints } from '../components/widgets.js';
import { EXPERIMENT_FIELDS } from '../fields/experiment.js';
import { inPageWords } from '../fields/field.js';

/** By a column's short title: the words that the page uses in its place, if any, and what it means. */
// prettier-ignore
const MEANINGS: Partial<Record<string, [words: string | undefined, meaning: string]>> = {
  signal: ['signal power', "The signal's power, in the trace's unit."],
  'σ̄²': ['mean variance', 'The mean of the noise σ², in each real dimension, for symbols of energy 1.'],
  'ε̄': ['mean probability', 'The mean chance that a bit is flipped, or on the BEC erased.'],
  'Eb/N0': [undefined, 'The energy of a payload bit over the mean noise, in dB.'],
  'Es/N0': [undefined, 'The energy of a symbol over the mean noise, in dB.'],
  'Ĉ': ['capacity, noise known', "Bits a symbol that the channel can carry to a receiver that knows each symbol's noise level."],
  'C̄': ['capacity, noise steady', 'The same if the noise stayed at its mean. Noise that moves can leave more capacity than that, or less.'],
  limit: ['FER limit', 'An approximation to the least FER of any code of this size, with the noise known.'],
  decoder: [undefined, 'With its list size or window factor. All decoders at a level see the same frames.'],
  frames: [undefined, 'Frames sent so far.'],
  errors: [undefined, 'Frames with any wrong payload bit, and those rejected. After ≈, the plain errors that the weighted ones are worth.'],
  FER: [undefined, 'The frame error rate: errors ÷ frames. With no error, only an upper bound.'],
  '95% interval': [undefined, 'Where the true FER lies, with 95% confidence.'],
  'ML errors': [undefined, 'The errors in which the decoded word is likelier than the one sent. A maximum-likelihood decoder makes them too.'],
  gain: [undefined, 'The plain frames that one frame of importance sampling is worth.'],
  BER: [undefined, 'The bit error rate: wrong payload bits ÷ payload bits sent.'],
  rejected: [undefined, 'Frames that the decoder gave up ÷ frames. They are errors even if their bits are right.'],
  FPR: [undefined, 'The false positive rate: frames whose wrong message went unnoticed ÷ frames.'],
  'iter.': ['iterations', 'Mean iterations a frame.'],
  'frames/s': [undefined, 'The speed of the whole chain, from drawing a message to counting its errors.'],
};
/** A phone shows the rates without scrolling. The exports have every column. */
const WIDE_ONLY = ['95% interval', 'gain', 'rejected', 'FPR', 'iter.', 'frames/s'];

const wordsOf = (title: string): string => MEANINGS[title]?.[0] ?? title;
const classOf = (title: string): string | undefined => (WIDE_ONLY.includes(title) ? 'roomy' : undefined);

interface TableProps {
  results: Results;
  /** The index of the point under way. */
  current?: number;
  children: ComponentChildren;
}

/** The points, grouped by noise level. */
export function ResultsTable({ results, current, children }: TableProps): JSX.Element {
  const { config, points, traceName } = results;
  const shared = noiseColumns(config);
  const columns = [DECODER_COLUMN, ...measuredColumns(results)];
  const groups = new Map<number, ResultPoint[]>();
  for (const point of points) groups.set(point.variance, [...(groups.get(point.variance) ?? []), point]);
  // A point under way has too few errors to be judged.
  const notes = current === undefined ? runNotes(results) : [revisionNote(results) ?? []].flat();
  return (
    <Card title={describeExperiment(config, traceName)}>
      <details>
        <summary>What the columns mean</summary>
        <dl>
          {[...shared, ...columns].flatMap(({ title }) => [
            <dt key={title}>{wordsOf(title)}</dt>,
            <dd key={`${title} is`}>{MEANINGS[title]?.[1]}</dd>,
          ])}
        </dl>
      </details>
      <div class="scroll" tabIndex={0} role="region" aria-label="Results">
        <table>
          <thead>
            <tr>
              {columns.map(({ title }) => (
                <th key={title} scope="col" class={classOf(title)} title={MEANINGS[title]?.[1]}>
                  {wordsOf(title)}
                </th>
              ))}
            </tr>
          </thead>
          {[...groups].map(([variance, members]) => (
            <tbody key={variance}>
              <tr class="level">
                <th scope="rowgroup" colSpan={columns.length}>
                  {shared.map(({ title, cell }) => (
                    <span key={title} title={MEANINGS[title]?.[1]}>
                      {wordsOf(title)} <b>{cell(members[0])}</b>
                      {title.endsWith('N0') && ' dB'}
                    </span>
                  ))}
                </th>
              </tr>
              {members.map((point, index) => (
                <tr
                  key={index}
                  class={point === points[current ?? -1] ? 'current' : point.frames === 0 ? 'waiting' : undefined}
                >
                  {columns.map(({ title, cell }) => (
                    <td key={title} class={classOf(title)}>
                      {cell(point)}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          ))}
        </table>
      </div>
      <Hints lines={notes.map((note) => `${inPageWords(note, EXPERIMENT_FIELDS)}.`)} />
      {children}
    </Card>
  );
}
