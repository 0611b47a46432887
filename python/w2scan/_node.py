"""The Node process behind the package. src/cli/pipe-messages.ts is the other end, and describes the messages."""

import atexit
import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
from numpy.typing import NDArray

# Node refuses any but its own.
__version__ = "0.2.0"

_GET_PACKAGE = (
    "run `npm install` in a checkout of w2scan, then `npm install --global .` there, "
    "or set W2SCAN to its dist/node/cli.js"
)
_WINDING_UP_SECONDS = 3
# So many values are converted at a time, in memory that stays in the cache, while Node reads those before.
_PIECE_VALUES = 2**16


class Error(RuntimeError):
    """w2scan failed, or could not be started."""

    #: From `simulate` and `compare`: the results so far, if it had counted any.
    results: Any = None


class InputError(Error, ValueError):
    """An option or an array was refused. The message names the cause and the remedy."""


class Note(UserWarning):
    """What the command would print beside its results: a warning, or what was assumed about a file."""


def _warn(notes: list[str]) -> None:
    while notes:
        # It points at the line that called the package.
        warnings.warn(notes.pop(0), Note, stacklevel=4)


def _checkouts() -> list[Path]:
    """The checkout that this file lies in, and the one that pip installed it from."""
    roots = [Path(__file__).resolve().parents[2]]
    with contextlib.suppress(metadata.PackageNotFoundError):
        url = urlparse(json.loads(metadata.distribution("w2scan").read_text("direct_url.json") or "{}").get("url", ""))
        if url.scheme == "file":
            roots += [Path(url2pathname(url.path)).parent, Path(url2pathname(url.path))]
    return roots


def _command() -> list[str]:
    node = shutil.which("node")
    if not node:
        raise Error(
            f"w2scan needs Node 20.19 or later on the PATH: get it from https://nodejs.org, then {_GET_PACKAGE}"
        )
    projects = [folder / "node_modules/w2scan" for folder in [Path.cwd(), *Path.cwd().parents]]
    scripts = [root / "dist/node/cli.js" for root in _checkouts() + projects]
    named = os.environ.get("W2SCAN")
    found = named or next((str(script) for script in scripts if script.is_file()), "w2scan")
    if found.endswith(".js") and Path(found).is_file():
        return [node, found]
    if program := shutil.which(found):
        return [program]
    raise Error(f"the w2scan package for Node was not found{f' at {named}' if named else ''}: {_GET_PACKAGE}")


def _line() -> tuple[int, int]:
    """An end to read and an end to write. On Linux, sockets carry several times as much a second as a pipe."""
    if sys.platform != "linux":
        return os.pipe()
    ends = socket.socketpair()
    for end in ends:
        # The program may have set a default timeout.
        end.setblocking(True)
    return ends[0].detach(), ends[1].detach()


def _start() -> "subprocess.Popen[bytes]":
    command = [*_command(), "pipe", __version__]
    (its_input, calls), (replies, its_output) = _line(), _line()
    stdin, stdout = open(calls, "wb"), open(replies, "rb")
    try:
        # In a session of its own, so that Ctrl-C at a prompt does not end it.
        process = subprocess.Popen(command, stdin=its_input, stdout=its_output, start_new_session=True)
    finally:
        os.close(its_input)
        os.close(its_output)
    process.stdin, process.stdout = stdin, stdout
    return process


class Values:
    """An array that Node gets as a Float32Array, with complex values as re, im, re, im. Bits go as bytes."""

    def __init__(self, values: NDArray[Any], are_bits: bool = False) -> None:
        kind = values.dtype.kind
        if kind not in "biufc":
            raise InputError(f"an array of {values.dtype} holds no numbers: pass numbers, with a frame a row")
        if values.size > 2**28:
            raise InputError(f"{values.size} values are past the limit of 2^28 a call: pass fewer frames at a time")
        # What a byte cannot hold goes as it is, so that Node's error can name it.
        fits = are_bits and (kind == "b" or (kind in "iu" and 0 <= np.bitwise_or.reduce(values, axis=None) <= 255))
        self._values, self._type = values, np.dtype("u1" if fits else "<c8" if kind == "c" else "<f4")
        self.name, self.bytes = "uint8" if fits else "float32", values.size * self._type.itemsize

    def pieces(self) -> Iterator[Any]:
        flags: Any = ["external_loop", "buffered", "zerosize_ok"]
        for piece in np.nditer(self._values, flags, order="C", buffersize=_PIECE_VALUES):
            with np.errstate(over="ignore"):
                converted = np.ascontiguousarray(piece, self._type)
            yield converted.view(np.uint8).data
        yield bytes(-self.bytes % 4)


def to_json(value: Any, arrays: list[Values] | None = None) -> str:
    """`arrays` takes the `Values` that must follow the text. Any other array, and a NumPy number, goes into it."""

    def plain(value: Any) -> Any:
        if isinstance(value, Values) and arrays is not None:
            arrays.append(value)
            return {"$array": value.name, "bytes": value.bytes}
        if isinstance(value, np.ndarray) and value.dtype.kind == "c":
            return np.stack([value.real, value.imag], -1).ravel().tolist()
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, range | os.PathLike):
            return list(value) if isinstance(value, range) else os.fspath(value)
        raise InputError(f"{value!r} cannot be sent to w2scan: use numbers, text, lists or arrays")

    try:
        return json.dumps(value, default=plain, allow_nan=False, separators=(",", ":"))
    except InputError:
        raise
    except ValueError:
        raise InputError("an option is NaN or infinite: use finite numbers") from None


class Node:
    """Starts at the first call, and again after an interrupt. It ends when its input does, so never after Python."""

    def __init__(self) -> None:
        self._forget()
        atexit.register(self.close)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.RLock()
        self.is_busy = False
        self._is_mid_message = False

    def call(
        self, method: str, *arguments: Any, on_progress: Callable[[Any], None] | None = None, is_quiet: bool = False
    ) -> Any:
        """With `on_progress` it is a run, and whatever stops that gets its results so far."""
        arrays: list[Values] = []
        header = to_json({"method": method, "arguments": arguments}, arrays).encode()
        notes: list[str] = []
        counts = None
        with self._lock:
            if self.is_busy:
                raise Error("w2scan cannot be called from its own on_progress: keep the results, and use them later")
            try:
                self.is_busy = True
                self._send(header, arrays)
                while "progress" in (reply := self._reply(notes)):
                    counts = reply["progress"]["results"]
                    _warn(notes)
                    if on_progress:
                        on_progress(reply["progress"])
            except BaseException as stop:
                try:
                    if on_progress:
                        last = self._stop_run(notes)
                        vars(stop)["results"] = counts if last is None else last
                finally:
                    # The pipes may be in the middle of a message, and the work must stop.
                    self.close()
                # A warning that is set to raise must not take the place of what holds the counts.
                with contextlib.suppress(Note):
                    _warn(notes)
                raise
            finally:
                self.is_busy = False
        try:
            _warn([] if is_quiet else notes)
        except Note as note:
            if on_progress:
                vars(note)["results"] = reply.get("result") or reply.get("results")
            raise
        if "error" in reply:
            error = (InputError if reply["isInput"] else Error)(reply["error"])
            error.results = reply.get("results")
            raise error
        return reply.get("result")

    def _send(self, header: bytes, arrays: list[Values]) -> None:
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = _start()
            self._is_mid_message = False
        assert self._process.stdin
        header += b" " * (-len(header) % 4)
        sizes = [len(header), sum(array.bytes + -array.bytes % 4 for array in arrays)]
        with contextlib.suppress(ConnectionError):
            self._process.stdin.write(np.array(sizes, "<u4").tobytes() + header)
            for array in arrays:
                self._process.stdin.writelines(array.pieces())
            self._process.stdin.flush()

    def _reply(self, notes: list[str]) -> Any:
        while "note" in (reply := self._receive()):
            # An indented line carries on the note before it.
            is_more = notes and reply["note"].startswith(" ")
            notes.append(f"{notes.pop()}\n{reply['note']}" if is_more else reply["note"])
        return reply

    def _stop_run(self, notes: list[str]) -> Any:
        """The end of its input stops a run, which then answers with all that it has counted."""
        if not (self._process and self._process.stdin) or self._is_mid_message:
            return None
        deadline = threading.Timer(_WINDING_UP_SECONDS, self._process.kill)
        try:
            deadline.start()
            self._process.stdin.close()
            while "progress" in (reply := self._reply(notes)):
                pass
            return reply.get("result") or reply.get("results")
        except (Error, OSError, KeyboardInterrupt):
            return None
        finally:
            deadline.cancel()

    def _read(self, size: int) -> NDArray[np.uint8]:
        assert self._process and self._process.stdout
        data = np.empty(size, np.uint8)
        if self._process.stdout.readinto(data) < size:  # type: ignore[attr-defined]
            ending = f"w2scan's Node process ended with code {self._process.wait()}"
            raise Error(f"{ending}: if its version is not {__version__}, {_GET_PACKAGE}")
        return data

    def _receive(self) -> Any:
        def array(value: dict[str, Any]) -> Any:
            return self._read(value["bytes"]).view(value["$array"]) if "$array" in value else value

        assert self._process and self._process.stdout
        # Waiting takes nothing from the pipe, so Ctrl-C nearly always comes between two messages.
        self._process.stdout.peek(1)  # type: ignore[attr-defined]
        self._is_mid_message = True
        header = self._read(self._read(8).view("<u4")[0])
        message = json.loads(header.tobytes(), object_hook=array)
        self._is_mid_message = False
        return message

    def close(self) -> None:
        """Ends the Node process, and frees its workers and the GPU. The next call starts another."""
        process, self._process = self._process, None
        if process is None:
            return
        for pipe in (process.stdin, process.stdout):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()
        try:
            process.wait(timeout=_WINDING_UP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
