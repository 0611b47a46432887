declare module 'quadprog/lib/qpgen2.js' {
  /** Goldfarb and Idnani's solver on arrays that start at 1. It overwrites its inputs; `status[1]` is 0 on success. */
  export default function qpgen2(
    hessian: Float64Array[],
    linear: Float64Array,
    hessianRows: number,
    variables: number,
    solution: Float64Array,
    multipliers: Float64Array,
    value: Float64Array,
    constraints: Float64Array[],
    bounds: Float64Array,
    constraintRows: number,
    constraintCount: number,
    equalities: number,
    active: Int32Array,
    activeCount: number,
    iterations: Int32Array,
    work: Float64Array,
    status: Int32Array,
  ): void;
}
