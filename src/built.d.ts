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

declare module '#built/screen' {
  /** The WebAssembly module of assembly/screen.ts, in base64. */
  const module: string;
  export default module;
}

declare module '#built/text' {
  /** That of assembly/text.ts. */
  const module: string;
  export default module;
}

declare module '#built/worker' {
  /** The bundled source of src/worker.ts. */
  const source: string;
  export default source;
}
