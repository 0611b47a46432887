import json
import os
import re
import signal
import subprocess
import sys
import time
from importlib import metadata

import numpy as np
import pytest
from support import CPU, ROOT, command, messages

import w2scan

STEADY = {"profile": "stationary", **CPU}


def test_noisy_frames_give_the_bits_of_the_command(tmp_path):
    code = w2scan.make_code(n=128, k=64, crc="crc16", design_ebn0=2)
    sent = messages(50, 64)
    samples = w2scan.transmit(code, w2scan.encode(code, sent), ebn0=1.5, seed=1, **STEADY).samples
    decoded = w2scan.Decoder(code, decoder="scl", list=8, **CPU).decode(samples)
    assert 0 < decoded.passed.sum() < 50
    assert (decoded.messages == sent)[decoded.passed].all()
    code.save(tmp_path / "code.json")
    assert w2scan.Code.load(tmp_path / "code.json") == code
    np.save(tmp_path / "y.npy", samples)
    command("decode", "y.npy", "--code", "code.json", "--decoder", "scl", "--out", "bits.npy", cwd=tmp_path)
    assert (np.load(tmp_path / "bits.npy") == decoded.messages).all()


def test_complex_samples_gains_and_soft_outputs_have_a_frame_a_row():
    code = w2scan.make_code(n=64, k=20)
    sent = messages(3, 20)
    codewords = w2scan.encode(code, np.asfortranarray(sent.astype(bool)))
    link = w2scan.transmit(code, codewords, esn0=20, modulation="qpsk", fading="rayleigh", lambda_=8, seed=1, **CPU)
    assert (link.samples.dtype, link.samples.shape, link.gains.shape) == (np.complex64, (3, 32), (3, 32))
    decoder = w2scan.Decoder(code, decoder="scan", **CPU)
    decoded = decoder.decode(link.samples, modulation="qpsk", channel_gains=link.gains, soft=True)
    assert (decoded.messages == sent).all()
    assert ((decoded.posterior_llr < 0) == codewords).all()
    w2scan.close()
    assert (decoder.decode(1.0 - 2.0 * codewords[0], input="llr").messages == sent[:1]).all()


def test_a_simulation_reports_resumes_and_plots(tmp_path):
    reports = []
    options = {"n": 64, "decoder": "sc", "ebn0": np.arange(1, 3), **STEADY}
    first = w2scan.simulate(frames=np.int64(100), on_progress=reports.append, **options)
    first.save(tmp_path / "run.json")
    results = w2scan.simulate(frames=300, resume=w2scan.Results.load(tmp_path / "run.json"), **options)
    expected = json.loads(
        command(*"simulate --n 64 --decoder sc --ebn0 1,2 --profile stationary --frames 300 --json".split())
    )
    assert [point["frame_errors"] for point in results.points] == [point["frameErrors"] for point in expected["points"]]
    assert reports[0].results.config["n"] == 64
    assert "Frame error rate" in results._repr_svg_()
    assert "Bit error rate" in results.plot(metric="ber").svg
    assert w2scan.weights(w2scan.make_code(n=8, k=4), up_to=8) == {4: 14, 8: 1}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda code: w2scan.make_code(n=100), "not a power of two"),
        (lambda code: w2scan.simulate(ebno=1), 'no option "ebno".* design_ebn0, .* lambda_, '),
        (lambda code: w2scan.simulate(ebn0=float("nan")), "NaN"),
        (lambda code: w2scan.encode(code, [[0, 1, 0.5, 256]]), "bits must be 0 or 1"),
        (lambda code: w2scan.encode(code, messages(4, 3)), "a frame a row"),
        (lambda code: w2scan.Decoder(code, **CPU).decode(np.ones((8, 2))), "a frame a row"),
        (lambda code: w2scan.Decoder(code, **CPU).decode(np.ones(8, complex)), "modulation"),
    ],
)
def test_bad_input_raises_our_message(call, message):
    with pytest.raises(w2scan.InputError, match=message):
        call(w2scan.make_code(n=8, k=4))


def test_a_comparison_is_that_of_the_command(tmp_path):
    results = w2scan.simulate(n=64, crc="crc6", decoder=["sc", "scl"], ebn0=1, frames=300, **CPU)
    results.save(tmp_path / "run.json")
    [theirs], [ours] = (
        json.loads(command("compare", tmp_path / "run.json", "--json")),
        w2scan.compare(resume=results, **CPU),
    )
    assert (ours["only_first"], ours["p_value"]) == (theirs["onlyFirst"], theirs["pValue"])
    assert ours["both"] + ours["only_second"] == results.points[1]["frame_errors"]
    assert ours["bit_errors"]["p_value"] == theirs["bitErrors"]["pValue"]


def test_a_comparison_that_is_stopped_early_has_no_rows():
    w2scan.make_code(n=8)
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    with pytest.raises(KeyboardInterrupt) as stop:
        w2scan.compare(n=256, decoder=["sc", "scl"], ebn0=1, frames=10**9, **CPU)
    assert stop.value.results == []


def test_both_packages_have_one_version_and_refuse_another(monkeypatch, capfd):
    assert w2scan.__version__ == json.loads((ROOT / "package.json").read_text())["version"]
    w2scan.close()
    monkeypatch.setattr(sys.modules["w2scan._node"], "__version__", "0.1.0")
    with pytest.raises(w2scan.Error, match="its version is not 0.1.0"):
        w2scan.encode(w2scan.Code({}), np.zeros(10**6))
    assert f"Node's is {w2scan.__version__}" in capfd.readouterr().err


def test_the_runtime_is_chosen_and_a_card_is_never_software():
    options = {"n": 64, "variance": 0.8, "decoder": "sc", "frames": 200, "runtime": "dawn"}
    on_gpu = w2scan.simulate(backend="gpu", **options)
    assert on_gpu.points[0]["frame_errors"] == w2scan.simulate(backend="cpu", **options).points[0]["frame_errors"]
    if on_gpu.fields["backend"]["software"]:
        with pytest.raises(w2scan.Error, match="no hardware"):
            w2scan.simulate(backend="card", **options)


def test_what_is_missing_is_named(monkeypatch):
    w2scan.close()
    monkeypatch.setenv("W2SCAN", "/nowhere/cli.js")
    with pytest.raises(w2scan.Error, match="npm install"):
        w2scan.make_code()
    monkeypatch.setenv("PATH", "")
    with pytest.raises(w2scan.Error, match="nodejs.org"):
        w2scan.make_code()


ENDLESS = """
import w2scan
def report(progress):
    print(w2scan._node._process.pid, flush=True)
try:
    w2scan.simulate(n=64, variance=0.1, frames=10**12, backend="cpu", workers=1, on_progress=report)
except KeyboardInterrupt:
    print("then", w2scan.make_code(n=8).k)
"""


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_run_ends_with_ctrl_c_and_with_the_interpreter(ending):
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{ENDLESS}"
    python = subprocess.Popen([sys.executable, "-c", script], cwd=ROOT / "python", stdout=subprocess.PIPE, text=True)
    node = int(python.stdout.readline())
    python.send_signal(ending)
    assert python.communicate(timeout=60)[0].endswith("then 4\n") == (ending == signal.SIGINT)
    deadline = time.monotonic() + 30
    while is_running(node):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_new_environment_runs_the_example_of_the_docs(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "env"], check=True
    )
    python = tmp_path / "env/bin/python"
    # pip fetches a setuptools of its own, unless the one at hand will do.
    at_hand = ["--no-build-isolation", "--no-index"] if int(metadata.version("setuptools").split(".")[0]) >= 77 else []
    subprocess.run([python, "-m", "pip", "install", "--quiet", *at_hand, ROOT / "python"], check=True)
    [installed] = (tmp_path / "env").glob("lib/*/site-packages/w2scan-*/METADATA")
    assert {"License-Expression: MIT", f"Version: {w2scan.__version__}"} <= {*installed.read_text().splitlines()}
    example, output = re.findall(r"```(?:python|text)\n(.*?)```", (ROOT / "docs/python-matlab.md").read_text(), re.S)[
        :2
    ]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    printed = subprocess.run([python, "-c", example], cwd=tmp_path, env=environment, check=True, stdout=subprocess.PIPE)
    assert printed.stdout.decode() == output


def test_a_file_decodes_as_in_the_command_and_its_notes_are_warnings(tmp_path, monkeypatch):
    code = w2scan.make_code(n=64, crc="crc11")
    sent = messages(20, code.k)
    monkeypatch.chdir(tmp_path)
    np.save("y.npy", -30 * w2scan.transmit(code, w2scan.encode(code, sent), variance=0.1, seed=1, **STEADY).samples)
    with pytest.warns(w2scan.Note, match="found in the samples"):
        assert (w2scan.decode_file("y.npy", code, decoder="sc", invert=True, **CPU).messages == sent).all()
    with pytest.warns(w2scan.Note) as notes:
        assert not w2scan.decode_file("y.npy", code, decoder="sc", **CPU).passed.any()
    assert any("`crc_ones`" in str(note.message) for note in notes)


def test_a_run_is_saved_and_resumed_and_errors_have_python_names(tmp_path):
    out = tmp_path / "run.json"
    options = {"n": 64, "decoder": "sc", "variance": 0.8, **CPU}
    w2scan.simulate(frames=100, out=out, on_progress=lambda now: now.results.save(tmp_path / "copy.json"), **options)
    assert w2scan.Results.load(tmp_path / "copy.json").config["n"] == 64
    with pytest.raises(w2scan.InputError, match="add `resume` to carry it on"):
        w2scan.simulate(frames=100, out=out, **options)
    w2scan.simulate(frames=300, out=out, resume=True, **CPU)
    [saved], [unbroken] = w2scan.Results.load(out).points, w2scan.simulate(frames=300, **options).points
    assert (saved["frames"], saved["bit_errors"]) == (300, unbroken["bit_errors"])
    with pytest.raises(w2scan.InputError, match='`design_list` is for `construction="list-aware"`'):
        w2scan.make_code(design_list=8)
