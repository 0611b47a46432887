/** What a written file holds. Complex values come in pairs: the real part, then the imaginary one. */
export type Content = 'bits' | 'reals' | 'complex';
