import type { Option } from 'commander';
import { OUTPUT_FORMATS } from '../../io/frame-writer.js';
import { INPUT_FORMATS } from '../../io/open-matrix.js';
import { choice, word } from './option.js';

export const fileFlags = (): Option[] => [
  word('--out <file>', '.csv, .tsv, .txt, .npy or .f32 (default: CSV on stdout)'),
  choice('--output-format <format>', "instead of the one that --out's name implies", OUTPUT_FORMATS),
  choice('--input-format <format>', 'for raw float32 from stdin or under another name', INPUT_FORMATS),
  word('--variable <name>', 'which array of a .mat file'),
  choice('--frames-in <way>', 'which way a square matrix holds its frames', ['rows', 'columns']),
  choice('--decimal <mark>', 'whether 1,5 is two numbers or one, where the file does not show', ['point', 'comma']),
];
