"""Polar codes on channels whose noise drifts, with NumPy arrays whose last axis is a frame.

Options are keywords in snake case, as in `design_ebn0=2`. A name that Python reserves takes an underscore: `lambda_`.
"""

import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._batch import Batch
from ._node import Error, InputError, Node, Note, __version__, to_json

__all__ = [
    "Code",
    "Decoded",
    "Decoder",
    "Error",
    "Figure",
    "InputError",
    "Note",
    "Progress",
    "Results",
    "Transmitted",
    "__version__",
    "close",
    "compare",
    "decode_file",
    "encode",
    "make_code",
    "simulate",
    "transmit",
    "weights",
]

_node = Node()
# It starts only to save while the first is at work, as from `on_progress`.
_saver = Node()


def close() -> None:
    """Ends the Node process, and frees its workers and the GPU. The next call starts another."""
    _node.close()
    _saver.close()


@cache
def _snake_name(name: str) -> str:
    return re.sub("[A-Z]", lambda letter: f"_{letter[0].lower()}", name)


@cache
def _camel_name(name: str) -> str:
    return re.sub("_(.?)", lambda letter: letter[1].upper(), name)


def _snake(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {_snake_name(name): value for name, value in fields.items()}


def _camel(options: Mapping[str, Any]) -> dict[str, Any]:
    return {_camel_name(name): _plain(name, value) for name, value in options.items() if value is not None}


def _absolute(path: str | os.PathLike[str]) -> str:
    # Not abspath, which takes link/.. for the folder that holds the link.
    return os.path.join(os.getcwd(), path)


def _save(method: str, path: str | os.PathLike[str], content: Any, force: bool) -> None:
    (_saver if _node.is_busy else _node).call(method, _absolute(path), content, {"force": force})


def _plain(name: str, value: Any) -> Any:
    # Node keeps the working folder that it started in.
    if name == "plugin" and isinstance(value, list | tuple):
        return [_plain(name, path) for path in value]
    if name in ("out", "plugin", "channel_gains", "true_variance") and isinstance(value, str | os.PathLike):
        return value if re.match("(file|data):", os.fspath(value)) else _absolute(value)
    if name == "pilot_file" and np.ndim(value):
        return np.ravel(value)
    return value.fields if isinstance(value, _Saved) else value


@dataclass(frozen=True, repr=False)
class _Saved:
    """Something that the command saves as JSON. Its fields are attributes, in snake case."""

    fields: dict[str, Any]

    def __getattr__(self, name: str) -> Any:
        fields = _snake(self.__dict__.get("fields", {}))
        if name not in fields:
            raise AttributeError(f"there is no {name!r} here: use {', '.join(fields)}")
        return fields[name]


class Code(_Saved):
    """A polar code: `n`, `k`, `information_set` and the other fields of a code file."""

    @property
    def _text(self) -> str:
        return to_json(self.fields)

    def _bits_sent(self) -> int:
        return int(_node.call("bitsSent", self._text))

    def __repr__(self) -> str:
        return f"Code(n={self.n}, k={self.k}, crc={self.crc!r})"

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Saves it whole or not at all. It replaces a saved code or results only with `force`."""
        _save("saveCode", path, self.fields, force)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Code":
        return Code(_node.call("parseCode", Path(path).read_text("utf-8"), path))


def make_code(**options: Any) -> Code:
    """Constructs a code, as in `make_code(n=1024, k=512, crc="crc11")` or `make_code(nr="uci", k=32, e=216)`."""
    return Code(_node.call("makeCode", _camel(options)))


def encode(code: Code, messages: ArrayLike) -> NDArray[np.uint8]:
    """Turns … × K bits into … × E bits, which is N without rate matching."""
    batch = Batch(messages, lambda: code.k)
    return batch.unpack(_node.call("encode", code._text, batch.pack(batch.array, are_bits=True), batch.rows))


def weights(code: Code, **options: Any) -> dict[int, int]:
    """The number of words of each weight up to `up_to`, or else of the least weight."""
    counts = _node.call("weights", code.fields, _camel(options))["counts"]
    return {int(weight): count for weight, count in counts.items()}


class Transmitted(SimpleNamespace):
    """… × symbols: the samples, real or complex, each symbol's true σ², and with fading its gain."""

    samples: NDArray[Any]
    variance: NDArray[np.float32]
    gains: NDArray[np.complex64] | None = None
    #: The seed that was given or drawn. With it, a call gives the same noise again.
    seed: int


def transmit(code: Code, codewords: ArrayLike, **options: Any) -> Transmitted:
    """Sends codewords through a channel, as in `transmit(code, x, ebn0=2)`. Without a `seed`, the noise is new."""
    batch = Batch(codewords, code._bits_sent)
    sent = _node.call("transmit", code._text, batch.pack(batch.array, are_bits=True), batch.rows, _camel(options))
    if steady := sent.pop("steady", None):
        sent["variance"] = np.full(steady["symbols"], steady["level"], np.float32)
    seed, symbols = sent.pop("seed"), sent["variance"].size
    arrays = {name: values.view(np.complex64) if values.size > symbols else values for name, values in sent.items()}
    return Transmitted(**{name: batch.unpack(values) for name, values in arrays.items()}, seed=seed)


class Decoded(SimpleNamespace):
    """… × K bits, and all else that was found, such as `posterior_llr` with `soft=True`."""

    messages: NDArray[np.uint8]
    #: For each frame: "verified", "settled", "unchecked", "constant", "rejected" or "failed".
    status: NDArray[np.str_]
    #: Whether each frame's CRC holds. Without a CRC there is no such attribute.
    passed: NDArray[np.bool_]
    iterations: NDArray[np.uint16]
    #: Only from your own decoder: its count of work.
    work: NDArray[np.float64]
    #: From SC or a list, with `soft`, `candidates` or `reject_above`: the chance that each frame is wrong.
    error_probability: NDArray[np.float32]
    #: With `candidates=M`: … × M × K bits, of which the first row is the message, and … × M probabilities.
    candidates: NDArray[np.uint8]
    candidate_probabilities: NDArray[np.float32]


class Decoder:
    """A decoder for one code, as in `Decoder(code, decoder="scl", list=8)`."""

    def __init__(self, code: Code, **options: Any) -> None:
        self._code, self._texts = code, (code._text, to_json(_camel(options)))
        _node.call("checkDecoder", *self._texts)

    def decode(self, values: ArrayLike, **options: Any) -> Decoded:
        """Decodes samples, or with `input="llr"` LLRs that are positive for 0. Booleans are taken as bits."""
        batch = Batch(values, self._code._bits_sent)
        frames = batch.array
        if frames.dtype == bool and options.get("input") is None:
            options["input"] = "bits"
        if options.get("channel_gains") is not None:
            frames, gains = np.asarray(frames, np.complex64), np.asarray(options["channel_gains"], np.complex64)
            options["channel_gains"] = batch.spread("channel_gains", gains, batch.width)
        if (levels := options.get("true_variance")) is not None:
            # Pilots have none, so there may be fewer than samples.
            width = np.shape(levels)[-1] if np.shape(levels)[-1:] > (1,) else batch.width
            options["true_variance"] = batch.spread("true_variance", levels, width)
        if np.ndim(gain := options.get("gain", 1)):
            # A last axis of 1 is that of the frame, as `keepdims` leaves it.
            options["gain"] = batch.spread("gain", gain, *[1] * (np.ndim(gain) == frames.ndim))
        given = batch.pack(frames, are_bits=options.get("input") == "bits")
        call = *self._texts, given, batch.rows, _camel(options)
        return _decoded(_node.call("decode", *call, is_quiet=not batch.frames), batch.shape)


def decode_file(path: str | os.PathLike[str], code: Code, **options: Any) -> Decoded:
    """Decodes a file of any format, as the command does. `channel_gains` and `true_variance` name files too."""
    fields = _node.call("decodeFile", _absolute(path), code.fields, _camel(options))
    return _decoded(fields, (fields["frames"],))


def _decoded(fields: dict[str, Any], shape: tuple[int, ...]) -> Decoded:
    decoded, frames = _snake(fields), math.prod(shape)
    decoded["status"] = np.array(decoded.pop("statuses"))[decoded["status"]]
    if "passed" in decoded:
        decoded["passed"] = decoded["passed"].view(bool)
    k, count = (
        decoded.get(name, np.empty(0)).size // fields["frames"] for name in ("messages", "candidate_probabilities")
    )
    # These keep an axis of length 1.
    axes = {"messages": (k,), "candidates": (count, k), "candidate_probabilities": (count,)}
    for name, field in decoded.items():
        if isinstance(field, np.ndarray):
            rows = field.reshape(fields["frames"], -1)[:frames]
            decoded[name] = rows.reshape(shape + axes.get(name, rows.shape[1:] if rows.shape[1] > 1 else ()))
        elif isinstance(field, list):
            decoded[name] = np.frompyfunc(field.__getitem__, 1, 1)(np.arange(frames).reshape(shape)).tolist()
    if frames == 0:
        decoded.update(frames=0, gain=None, starting_noise=None)
    return Decoded(**decoded)


@dataclass(frozen=True, repr=False)
class Figure:
    """A plot, which a notebook shows."""

    svg: str

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Saves it whole or not at all. It replaces a saved code or results only with `force`."""
        _save("saveFile", path, self.svg, force)


class Results(_Saved):
    """What `simulate` measured. A notebook shows it as a plot, and `simulate(resume=results, ...)` carries it on."""

    @property
    def points(self) -> list[dict[str, Any]]:
        """A row for each decoder and noise level, as `pandas.DataFrame` takes them."""
        runs = self.fields.get("runs", [self.fields])
        return [{"k": run["config"]["k"], **_snake(point)} for run in runs for point in run["points"]]

    @property
    def thresholds(self) -> list[dict[str, Any]]:
        """With `target_fer`, a row for each K and decoder."""
        return [_snake(row) for row in self.fields.get("thresholds", [])]

    def __repr__(self) -> str:
        return f"Results({len(self.points)} points, {sum(point['frames'] for point in self.points)} frames)"

    def plot(self, **options: Any) -> Figure:
        """Takes `metric`, `axis`, `title`, `limit` and `width`."""
        return Figure(_node.call("plot", json.dumps(self.fields), _camel(options)))

    def _repr_svg_(self) -> str:
        return self.plot().svg

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Saves them whole or not at all. It replaces a file only with `force`, and none that a run is writing."""
        _save("saveResults", path, self.fields, force)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Results":
        return Results(_node.call("parseResults", Path(path).read_text("utf-8"), path))


@dataclass(frozen=True)
class Progress:
    fraction: float
    seconds_left: float | None
    #: The counts so far. They can be saved, and resumed from.
    results: Results


@contextmanager
def _counts_kept(convert: Callable[[Any], Any]) -> Iterator[None]:
    """Gives the `results` of whatever stops a run the form that its end would have had."""
    try:
        yield
    except BaseException as stop:
        if isinstance(counts := getattr(stop, "results", None), dict | list):
            vars(stop)["results"] = convert(counts)
            if isinstance(stop, KeyboardInterrupt):
                stop.args = ("its `results` are the counts so far; at a prompt, that is sys.last_value.results",)
        raise


def _show(progress: Progress) -> None:
    left = "" if progress.seconds_left is None else f", about {progress.seconds_left:.0f} s left"
    print(f"\r{progress.fraction:4.0%}{left}".ljust(32), end="", file=sys.stderr, flush=True)


def simulate(*, on_progress: Callable[[Progress], None] | None = None, **options: Any) -> Results:
    """Measures error rates, as in `simulate(n=256, crc="crc11", decoder="scl", ebn0=[1, 2, 3])`.

    A terminal or a notebook shows its progress, unless `on_progress` takes it. `out` names a file that is saved as the
    run goes, and `resume=True` carries that on. Whatever stops it, such as the `KeyboardInterrupt` of Ctrl-C, has the
    counts so far as its `results`.
    """
    shows = on_progress is None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    listener = _show if shows else on_progress

    def report(update: dict[str, Any]) -> None:
        if listener:
            listener(Progress(update["fraction"], update["secondsLeft"], Results(update["results"])))

    try:
        with _counts_kept(Results):
            return Results(_node.call("simulate", _camel(options), on_progress=report))
    finally:
        if shows:
            print("\r".ljust(32), end="\r", file=sys.stderr)


def _comparisons(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {name: _snake(part) if isinstance(part, dict) else part for name, part in _snake(row).items()} for row in rows
    ]


def compare(**options: Any) -> list[dict[str, Any]]:
    """Tests each decoder against the next on the same frames, as in `compare(decoder=["sc", "scl"], ebn0=2)`.

    It takes an experiment as `simulate` does and stops on `frames`, or with `resume=results` repeats a finished run.
    Each row has the frames that `both`, `only_first` and `only_second` lost, and their `p_value`.
    """
    with _counts_kept(_comparisons):
        return _comparisons(_node.call("compare", _camel(options), on_progress=lambda _: None))
