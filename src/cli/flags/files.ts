import type { Option } from 'commander';
import { OUTPUT_FORMATS } from '../../io/frame-writer.js';
import { INPUT_FORMATS } from '../../io/open-matrix.js';
import { SAMPLE_TYPES } from '../../io/raw.js';
import { choice, word } from './option.js';

/** What a file may leave open. */
export const readingFlags = (): Option[] => [
  choice('--input-format <format>', 'for raw float32 from stdin or under another name', INPUT_FORMATS),
  choice('--sample-type <type>', "a raw file's samples, little-endian; c is for I and Q in turn", SAMPLE_TYPES),
  word('--variable <name>', 'which array of a .mat or .npz file'),
  word('--column <name>', 'which column of a table, by name or number from 1; I,Q takes two'),
  choice('--decimal <mark>', 'whether 1,5 is two numbers or one, where the file does not show', ['point', 'comma']),
];

export const fileFlags = (): Option[] => [
  word('--out <file>', '.csv, .tsv, .txt, .npy, .mat, .f32, .cf32 or .sigmf-data (default: CSV on stdout)'),
  choice('--output-format <format>', "instead of the one that --out's name implies", OUTPUT_FORMATS),
  ...readingFlags(),
  choice('--frames-in <way>', 'which way a square matrix holds its frames', ['rows', 'columns']),
];
