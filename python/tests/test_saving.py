import os
import resource
import signal
import threading

import pytest
from support import CPU

import w2scan

RUN = {"n": 64, "variance": 0.5, "decoder": "sc", **CPU}
PLUGIN = """import { factor } from './helper.mjs';
export const mine = { name: 'mine', variances: ({ length }) => Array(length).fill(0.5 * factor) };"""


def counts(results):
    return [(point["frames"], point["frame_errors"], point["bit_errors"]) for point in results.points]


def test_an_edited_plug_in_resumes_nothing_and_runs_as_edited(tmp_path, monkeypatch):
    w2scan.make_code(n=8)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.mjs").write_text(PLUGIN)
    (tmp_path / "helper.mjs").write_text("export const factor = 1;")
    own = {"plugin": "mine.mjs", "profile": "mine", "frames": 200, **RUN}
    first = w2scan.simulate(**own)
    (tmp_path / "helper.mjs").write_text("export const factor = 2;")
    with pytest.raises(w2scan.InputError, match="mine has been edited"):
        w2scan.simulate(resume=first, **own)
    assert w2scan.simulate(**own).points[0]["fer"] > 5 * first.points[0]["fer"]
    with pytest.raises(w2scan.InputError, match="is also an input"):
        w2scan.simulate(out="mine.mjs", force=True, **own)
    assert (tmp_path / "mine.mjs").read_text() == PLUGIN


def test_saved_work_is_replaced_only_by_force_and_never_in_part(tmp_path):
    code, results = w2scan.make_code(n=1024), w2scan.simulate(frames=10, **RUN)
    savers, paths = [code, results, results.plot()], [tmp_path / "code.json", tmp_path / "run.json"]
    code.save(paths[0])
    results.save(paths[1])
    before = {path: path.read_text() for path in paths}
    w2scan.close()
    # A limit on file size fails a write just as a full disk does. Node inherits it.
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (512, limits[1]))
    try:
        for saver, path in [(saver, path) for saver in savers for path in paths]:
            with pytest.raises(w2scan.InputError, match="`force`"):
                saver.save(path)
            with pytest.raises(w2scan.Error, match="the disk is full"):
                saver.save(path, force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        w2scan.close()
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before
    savers[2].save(paths[1], force=True)
    savers[2].save(paths[1])
    assert paths[1].read_text() == savers[2].svg


@pytest.mark.parametrize("stop", [{"variance": 0.5, "frames": 10**12}, {"target_fer": 1e-9}])
def test_ctrl_c_hands_back_all_that_was_counted(tmp_path, stop):
    pressing = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    options = {"n": 64, "decoder": "sc", "out": tmp_path / "run.json", **stop, **CPU}
    try:
        with pytest.raises(KeyboardInterrupt) as stopped, pytest.warns(w2scan.Note, match="is saved"):
            w2scan.simulate(
                on_progress=lambda now: pressing.ident or now.results.points[0]["frames"] and pressing.start(),
                **options,
            )
    finally:
        signal.signal(signal.SIGINT, handler)
    results = stopped.value.results
    assert counts(results) == counts(w2scan.Results.load(tmp_path / "run.json"))
    if "frames" in stop:
        frames = results.points[0]["frames"] + 100
        assert counts(w2scan.simulate(resume=results, frames=frames, **CPU)) == counts(
            w2scan.simulate(frames=frames, **RUN)
        )
