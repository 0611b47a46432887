/** A plot's colours, in CSS's notation: of its text, its grid, its background and its curves. */
export interface Theme {
  ink: string;
  grid: string;
  paper: string;
  colours: readonly string[];
}

/** Okabe and Ito's colours, which most colour-blind readers can tell apart. */
export const PRINT_THEME: Theme = {
  ink: '#1a1a1a',
  grid: '#e2e2e2',
  paper: '#ffffff',
  colours: ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#1a1a1a', '#e69f00', '#56b4e9'],
};
