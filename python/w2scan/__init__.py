"""Polar codes on channels whose noise drifts, with NumPy arrays that have a frame a row.

Options are those of the command and the library, in snake case: `--design-ebn0 2` is `design_ebn0=2`. A name that
Python reserves takes an underscore, as in `lambda_`.
"""

import json
import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._node import Error, Floats, InputError, Node, Note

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
    "close",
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


def _snake(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {re.sub("[A-Z]", lambda letter: f"_{letter[0].lower()}", name): value for name, value in fields.items()}


def _camel(options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        re.sub("_(.?)", lambda letter: letter[1].upper(), name): _plain(name, value)
        for name, value in options.items()
        if value is not None
    }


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
    return value.fields if isinstance(value, _Saved) else value


def _frames(values: ArrayLike) -> tuple[Floats, int]:
    rows = np.atleast_2d(values)
    if rows.ndim > 2 or rows.size == 0:
        raise InputError(f"an array of shape {rows.shape} is no frames: pass one or more, with a frame a row")
    return Floats(rows), len(rows)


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
    """Turns frames × K bits into frames × E bits, which is N without rate matching."""
    bits, frames = _frames(messages)
    codewords: NDArray[np.uint8] = _node.call("encode", code.fields, bits, frames)
    return codewords.reshape(frames, -1)


def weights(code: Code, **options: Any) -> dict[int, int]:
    """The number of words of each weight up to `up_to`, or else of the least weight."""
    counts = _node.call("weights", code.fields, _camel(options))["counts"]
    return {int(weight): count for weight, count in counts.items()}


class Transmitted(SimpleNamespace):
    """Frames × symbols: the samples, real or complex, each symbol's true σ², and with fading its gain."""

    samples: NDArray[Any]
    variance: NDArray[np.float32]
    gains: NDArray[np.complex64] | None = None
    #: The seed that was given or drawn. With it, a call gives the same noise again.
    seed: int


def transmit(code: Code, codewords: ArrayLike, **options: Any) -> Transmitted:
    """Sends codewords through a channel, as in `transmit(code, x, ebn0=2)`. Without a `seed`, the noise is new."""
    bits, frames = _frames(codewords)
    sent = _node.call("transmit", code.fields, bits, frames, _camel(options))
    seed, symbols = sent.pop("seed"), sent["variance"].size
    arrays = {name: values.view(np.complex64) if values.size > symbols else values for name, values in sent.items()}
    return Transmitted(**{name: values.reshape(frames, -1) for name, values in arrays.items()}, seed=seed)


class Decoded(SimpleNamespace):
    """Frames × K bits, and all else that the library's `decode` returns, such as `posterior_llr` with `soft=True`."""

    messages: NDArray[np.uint8]
    #: For each frame: "verified", "settled", "unchecked", "constant" or "failed".
    status: NDArray[np.str_]
    #: Whether each frame's CRC holds. Without a CRC there is no such attribute.
    passed: NDArray[np.bool_]
    iterations: NDArray[np.uint16]


class Decoder:
    """A decoder for one code, as in `Decoder(code, decoder="scl", list=8)`. It stays ready between calls."""

    def __init__(self, code: Code, **options: Any) -> None:
        # As text, which is cheap to send again, and which names the decoder that Node keeps.
        self._key: str = _node.call("createDecoder", code.fields, _camel(options))

    def decode(self, values: ArrayLike, **options: Any) -> Decoded:
        """Decodes samples, or with `input="llr"` LLRs that are positive for 0."""
        if options.get("channel_gains") is not None:
            values = np.asarray(values, np.complex64)
            options["channel_gains"] = _like(values, np.asarray(options["channel_gains"], np.complex64))
        if options.get("true_variance") is not None:
            options["true_variance"] = _like(np.asarray(values), np.asarray(options["true_variance"]))
        given = {name: Floats(np.asarray(value)) if np.ndim(value) else value for name, value in options.items()}
        samples, frames = _frames(values)
        return _decoded(_node.call("decode", self._key, samples, frames, _camel(given)))


def decode_file(path: str | os.PathLike[str], code: Code, **options: Any) -> Decoded:
    """Decodes a file of any format, as the command does. `channel_gains` and `true_variance` name files too."""
    return _decoded(_node.call("decodeFile", _absolute(path), code.fields, _camel(options)))


def _decoded(fields: dict[str, Any]) -> Decoded:
    decoded, frames = _snake(fields), fields["frames"]
    for name, field in decoded.items():
        if isinstance(field, np.ndarray) and (field.size > frames or name == "messages"):
            decoded[name] = field.reshape(frames, -1)
    if "passed" in decoded:
        decoded["passed"] = decoded["passed"].astype(bool)
    return Decoded(**{**decoded, "status": np.array(decoded["status"])})


def _like(samples: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    """One value for each sample, by NumPy's rules of broadcasting."""
    try:
        return np.broadcast_to(values, np.atleast_2d(samples).shape)
    except ValueError:
        raise InputError(f"shape {values.shape} does not fit samples of shape {samples.shape}") from None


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
        return Results(_node.call("simulate", _camel(options), on_progress=report))
    except BaseException as stop:
        if isinstance(counts := getattr(stop, "results", None), dict):
            vars(stop)["results"] = Results(counts)
            if isinstance(stop, KeyboardInterrupt):
                stop.args = ("its `results` are the counts so far; at a prompt, that is sys.last_value.results",)
        raise
    finally:
        if shows:
            print("\r".ljust(32), end="\r", file=sys.stderr)
