export {
  createDecoder,
  type Decoded,
  type DecodedPbch,
  type DecodeOptions,
  type Decoder,
  type DecoderOptions,
} from './api/decoder.js';
export { makeCode, type MakeCodeOptions } from './api/make-code.js';
export { describeBackend, openBackend, type EngineOptions } from './api/open-backend.js';
export { compare, simulate, type SimulateOptions } from './api/simulate.js';
export { drawFrames, encodeOn, transmit, type TransmitOptions } from './api/transmit.js';
export type { Backend, BackendInfo, SentFrames } from './backend/backend.js';
export {
  DECODER_NAMES,
  decoderTitle,
  tracksNoise,
  type DecoderName,
  type DecoderVariant,
  type Rule,
} from './backend/decoders.js';
export { decoderRevision } from './backend/revisions.js';
export { MODULATIONS, type Modulation } from './channel/modulation.js';
export { CRC_NAMES } from './code/crc.js';
export { encode } from './code/encoder.js';
export type { PolarCode } from './code/polar-code.js';
export { DeviceLostError, InputError } from './errors.js';
export { estimateVariance } from './estimate/starting-variance.js';
export { windowErrors } from './estimate/window-estimator.js';
export { mergeResults, type Merged, type NamedResults } from './simulate/combine.js';
export type { Comparison, PairedCounts } from './simulate/compare.js';
export type { SimulationConfig } from './simulate/config.js';
export { samplingNotes } from './simulate/importance.js';
export { describeExperiment } from './simulate/describe.js';
export { informationSetFromOrder } from './simulate/design.js';
export type { ChannelOptions, CodeOptions, ExperimentOptions, NoiseOptions } from './simulate/options.js';
export type { Progress } from './simulate/progress.js';
export { resolveConfig } from './simulate/resolve-config.js';
export type { ResultPoint, Results } from './simulate/results.js';
export { pointTitle, revisionNote } from './simulate/revisions.js';

export { checkGpu, formatCheckReport, type CheckItem, type CheckOptions, type CheckReport } from './api/check-gpu.js';
export { openChannelGains, openSamples, type ReadingOptions, type SampleFileOptions } from './api/sample-files.js';
export { NO_SIGNAL_CAUSES, type NoSignalCause } from './receive/signal.js';
export { formatTrace } from './io/aff3ct-trace.js';
export { sourceOfBlob, sourceOfBytes, type ByteSource } from './io/byte-source.js';
export { formatCodeFile, formatJson, parseCodeFile, parseResults } from './io/documents.js';
export type { FrameFile } from './io/frame-reader.js';
export { formatFrames } from './io/frame-writer.js';
export { readDocument } from './io/lines.js';
export { formatResultsCsv } from './io/results-csv.js';
export { curvesOfResults, limitCurves, parseCurves, type Axis, type Curve, type Metric } from './plot/curves.js';
export { plotRates, type PlotOptions } from './plot/rate-plot.js';
export type { Theme } from './plot/theme.js';
export { PAPER_EXPERIMENT } from './simulate/paper.js';
export { blindDci, splitBlindDci } from './code/blind-dci.js';
export { bitsSent } from './code/polar-code.js';
export { goldSequence } from './nr/gold.js';
export { describePbch, pbchPayload, readPbch, type Pbch, type PbchContent } from './nr/pbch.js';
