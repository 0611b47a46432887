import subprocess
import warnings

import numpy as np
import pytest
from support import CPU, ROOT

import w2scan


def heard(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    assert all((note.category, note.filename) == (w2scan.Note, __file__) for note in caught)
    return [str(note.message) for note in caught]


def printed(words, cwd):
    return subprocess.run(
        ["node", ROOT / "dist/node/cli.js", *words.split()], cwd=cwd, capture_output=True, text=True
    ).stderr


def test_a_crc_that_may_be_misread_is_remarked_on(tmp_path):
    [remark] = heard(lambda: w2scan.make_code(n=64, crc="0x1021", design_variance=0.5))
    assert "CRC-16 is 0x11021" in remark
    assert heard(lambda: w2scan.simulate(n=64, crc="0x1021", variance=0.5, frames=1, **CPU)) == [remark]
    for words in ["construct --design-variance 0.5", "simulate --variance 0.5 --frames 1 --backend cpu"]:
        assert printed(f"{words} --n 64 --crc 0x1021", tmp_path).splitlines().count(remark) == 1


def test_a_figure_says_what_it_leaves_out_and_what_is_doubtful(tmp_path):
    options = {"n": 64, "variance": 0.08, "decoder": ["sc", "scan"], "frames": 20, "out": tmp_path / "run.json", **CPU}
    with pytest.warns(w2scan.Note, match="cannot be trusted"):
        results = w2scan.simulate(sampling="importance", **options)
    notes = [note.replace("the results", "run.json") for note in heard(lambda: results.plot(metric="fpr"))]
    assert len(notes) == 2
    assert sorted(notes) == sorted(printed("plot run.json --metric fpr", tmp_path).splitlines())


def test_arrays_get_the_warnings_that_files_get():
    code = w2scan.make_code(n=64, k=20, crc="crc16", design_variance=0.5)
    decoder = w2scan.Decoder(code, decoder="sc", **CPU)
    [causes] = heard(lambda: decoder.decode(np.random.default_rng(1).normal(size=(20, 64))))
    assert causes.startswith("every frame failed; likely causes:\n  - another code than the sender's: `k`")
    assert "negate them" in causes
    assert "constant" in heard(lambda: decoder.decode(np.ones(64)))[0]
    assert heard(lambda: decoder.decode(1.0 - 2.0 * w2scan.encode(code, [0, 1] * 10))) == []


def test_a_note_that_is_set_to_raise_loses_no_counts():
    with warnings.catch_warnings(), pytest.raises(w2scan.Note, match="cannot be trusted") as raised:
        warnings.simplefilter("error", w2scan.Note)
        w2scan.simulate(n=64, variance=0.08, decoder="sc", frames=20, sampling="importance", **CPU)
    assert raised.value.results.points[0]["frames"] == 20
