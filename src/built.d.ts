// Made by scripts/build.js, and bundled as strings so that the package needs no loader and no asset paths.

declare module '#built/kernels' {
  /** The WebAssembly module of each rule, in base64. */
  const kernels: Record<'exact' | 'min-sum', string>;
  export default kernels;
}

declare module '#built/worker' {
  /** The bundled source of src/cpu/worker.ts. */
  const source: string;
  export default source;
}
