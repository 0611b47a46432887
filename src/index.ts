export { findCells, type CellBlock, type CellSearch, type CellSearchOptions } from './api/cells.js';
export { checkGpu, formatCheckReport, type CheckItem, type CheckOptions, type CheckReport } from './api/check-gpu.js';
export {
  createDecoder,
  type Decoded,
  type DecodedPbch,
  type DecodeOptions,
  type Decoder,
  type DecoderOptions,
} from './api/decoder.js';
export type { EngineOptions, OpenOptions } from './api/engine-settings.js';
export type { ReadingOptions } from './api/file-settings.js';
export { makeCode, type MakeCodeOptions } from './api/make-code.js';
export { describeBackend, openBackend } from './api/open-backend.js';
export { openChannelGains, openNoiseLevels, openSamples, type SampleFileOptions } from './api/sample-files.js';
export { compare, simulate } from './api/simulate.js';
export type { SimulateOptions } from './api/simulate-options.js';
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
export type { ChannelOptions } from './channel/channel.js';
export { MODULATIONS, type Modulation } from './channel/modulation.js';
export type { NoiseOptions } from './channel/noise-points.js';
export { blindDci, splitBlindDci } from './code/blind-dci.js';
export { CRC_NAMES } from './code/crc.js';
export { encode } from './code/encoder.js';
export { bitsSent, type PolarCode } from './code/polar-code.js';
export type { CodeOptions } from './design/code-settings.js';
export { informationSetFromOrder } from './design/design-code.js';
export { DeviceLostError, InputError } from './errors.js';
export { estimateVariance } from './estimate/starting-variance.js';
export { windowErrors } from './estimate/window-estimator.js';
export { formatTrace } from './io/aff3ct-trace.js';
export { sourceOfBlob, sourceOfBytes, type ByteSource } from './io/byte-source.js';
export { formatCodeFile, formatJson, parseCodeFile, parseResults } from './io/documents.js';
export type { FrameFile } from './io/frame-reader.js';
export { formatFrames } from './io/frame-writer.js';
export { readDocument } from './io/lines.js';
export { formatResultsCsv } from './io/results-csv.js';
export { goldSequence } from './nr/gold.js';
export { describePbch, pbchPayload, readPbch, type Pbch, type PbchContent } from './nr/pbch.js';
export { curvesOfResults, limitCurves, parseCurves, type Axis, type Curve, type Metric } from './plot/curves.js';
export { plotRates, type PlotOptions } from './plot/rate-plot.js';
export type { Theme } from './plot/theme.js';
export { NO_SIGNAL_CAUSES, type NoSignalCause } from './receive/signal.js';
export { mergeResults, type Merged, type NamedResults } from './results/combine.js';
export { samplingNotes } from './results/importance.js';
export type { ResultPoint, Results } from './results/results.js';
export { pointTitle, revisionNote } from './results/revisions.js';
export { describeExperiment } from './settings/describe.js';
export { resolveConfig, type ExperimentOptions, type SimulationConfig } from './settings/experiment.js';
export { PAPER_EXPERIMENT } from './settings/paper.js';
export type { Comparison, PairedCounts } from './simulate/compare.js';
export type { Progress } from './simulate/progress.js';
export type { FrameRandom, OwnChannel, OwnProfile } from './channel/own-parts.js';
export type { OwnDecoder } from './stages/own/decoder.js';
export type { EstimatorInput, OwnEstimator } from './stages/own/estimator.js';
export type { ThresholdOptions, ThresholdProgress } from './api/thresholds.js';
export { countWeights, type CodeWeights, type WeightOptions } from './code/weights.js';
export { parseRun } from './io/threshold-file.js';
export { plotThresholds } from './plot/threshold-plot.js';
export type { Threshold, ThresholdResults } from './results/thresholds.js';
