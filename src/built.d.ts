// Made by scripts/build.js, and bundled as strings so that the package needs no loader and no asset paths.

declare module '#built/kernels' {
  const kernels: {
    /** The WebAssembly module of each arithmetic, in base64. */
    modules: Record<string, string>;
    /** The names of each kernel's arguments. */
    signatures: Record<string, string[]>;
  };
  export default kernels;
}

declare module '#built/constants' {
  /** The WGSL declaration of each number that the source shares through a `KERNEL_CONSTANTS`. */
  const declarations: Record<string, string>;
  export default declarations;
}

declare module '#built/worker' {
  /** The bundled source of src/engine/cpu/worker.ts. */
  const source: string;
  export default source;
}
