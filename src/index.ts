export { findCells, type CellBlock, type CellSearch, type CellSearchOptions } from './decode/cells.js';
export {
  checkGpu,
  formatCheckReport,
  type CheckItem,
  type CheckOptions,
  type CheckReport,
} from './engine/check/check-gpu.js';
export { createDecoder, type Decoder, type DecoderOptions } from './decode/decoder.js';
export type { Decoded, DecodedPbch, DecodeOptions, FrameStatus } from './decode/request.js';
export type { EngineOptions, OpenOptions } from './engine/settings.js';
export type { ReadingOptions } from './formats/settings.js';
export { makeCode, type MakeCodeOptions } from './design/make-code.js';
export { describeBackend, openBackend } from './engine/open-backend.js';
export { openChannelGains, openNoiseLevels, openSamples, type SampleFileOptions } from './decode/sample-files.js';
export { decodeFile, type DecodedBatch, type DecodedFile, type DecodeFileOptions } from './decode/decode-file.js';
export { compare, saveFile, saveResults, simulate } from './simulate/simulate.js';
export type { SimulateOptions, StoppedRun } from './simulate/simulate.js';
export { drawFrames, encodeOn, transmit, type TransmitOptions, type Transmitted } from './simulate/transmit.js';
export type { Backend, BackendInfo, SentFrames } from './engine/backend.js';
export {
  DECODER_NAMES,
  decoderTitle,
  tracksNoise,
  type DecoderName,
  type DecoderVariant,
} from './decoders/decoders.js';
export { type Rule } from './decoders/descriptors.js';
export { decoderRevision } from './decoders/decoders.js';
export type { ChannelOptions } from './link/channel.js';
export { MODULATIONS, type Modulation } from './link/constellations.js';
export type { NoiseOptions } from './link/noise.js';
export { blindDci, splitBlindDci } from './code/define-code.js';
export { CRC_NAMES } from './code/crc.js';
export { encode } from './code/encoder.js';
export { bitsSent, type PolarCode } from './code/polar-code.js';
export type { CodeOptions } from './design/code-settings.js';
export { informationSetFromOrder } from './design/design-code.js';
export { DeviceLostError, InputError, wordNote, type Mention, type Naming, type Note } from './options/errors.js';
export { estimateVariance } from './estimators/starting-variance.js';
export { windowErrors } from './estimators/windows/solve-window.js';
export { formatTrace } from './formats/documents/aff3ct-trace.js';
export { readDocument, sourceOfBlob, sourceOfBytes, type ByteSource } from './formats/byte-source.js';
export { formatCodeFile, formatJson, parseCodeFile, parseResults } from './formats/documents/saved.js';
export type { FrameFile } from './formats/frame-reader.js';
export { formatFrames } from './formats/frame-writer.js';
export { formatResultsCsv } from './formats/documents/results-csv.js';
export { goldSequence } from './nr/sequences.js';
export { describePbch, pbchPayload, readPbch, type Pbch, type PbchContent } from './nr/pbch.js';
export { curvesOfResults, limitCurves, parseCurves, type Axis, type Curve, type Metric } from './plot/curves.js';
export { plotRates, type PlotOptions } from './plot/rate-plot.js';
export type { Theme } from './plot/svg.js';
export { mergeResults, type Merged, type NamedResults } from './simulate/results/combine.js';
export { samplingNotes } from './simulate/results/importance.js';
export type { ResultPoint, Results } from './simulate/results/results.js';
export { pointTitle, revisionNote } from './simulate/results/results.js';
export { describeExperiment } from './simulate/config/describe.js';
export { resolveConfig, type ExperimentOptions, type SimulationConfig } from './simulate/config/experiment.js';
export { PAPER_EXPERIMENT } from './simulate/config/experiment.js';
export type { Comparison, PairedCounts } from './simulate/compare.js';
export type { Progress } from './simulate/run.js';
export type { FrameRandom } from './link/random.js';
export type { OwnChannel, OwnProfile } from './link/channel.js';
export type { OwnDecoder, OwnDecoding } from './decoders/own-parts.js';
export type { EstimatorInput, OwnEstimator } from './decoders/own-parts.js';
export type { ThresholdOptions } from './simulate/simulate.js';
export type { ThresholdProgress } from './simulate/thresholds.js';
export { countWeights, type CodeWeights, type WeightOptions } from './code/weights.js';
export { parseRun } from './formats/documents/saved.js';
export { plotThresholds } from './plot/threshold-plot.js';
export type { Threshold, ThresholdResults } from './simulate/results/thresholds.js';
