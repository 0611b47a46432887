export interface TaskRequest {
  task: string;
  job: unknown;
}

export type TaskReply = { result: unknown } | { error: string; isInputError: boolean };

/** The buffers of an object's typed arrays, to move them between threads without a copy. */
export function buffersOf(value: object): ArrayBuffer[] {
  const arrays = ArrayBuffer.isView(value) ? [value] : Object.values(value).filter(ArrayBuffer.isView);
  return arrays.map((array) => array.buffer as ArrayBuffer);
}
