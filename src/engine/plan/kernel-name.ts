/** The function of a kernel's file: `drawPieces` for `channel/draw-pieces`. */
export function functionName(kernel: string): string {
  return kernel.replace(/.*\//, '').replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}
