import numpy as np
import pytest
from support import CPU, messages

import w2scan


def llrs(code):
    """A word, noise, and a constant of each sign."""
    word = 4.0 - 8.0 * w2scan.encode(code, messages(1, code.k))
    noise = 3 * np.random.default_rng(1).normal(size=(1, code.n))
    return np.vstack([word, noise, np.ones_like(word), -np.ones_like(word)])


def test_only_a_crc_passes_a_frame_and_never_a_constant_one():
    code = w2scan.make_code(n=256, k=64, crc="crc16")
    decoded = w2scan.Decoder(code, decoder="scl", **CPU).decode(llrs(code), input="llr")
    assert decoded.status.tolist() == ["verified", "failed", "constant", "constant"]
    assert decoded.passed.tolist() == [True, False, False, False]


@pytest.mark.parametrize(("decoder", "first"), [("scan", ["settled", "failed"]), ("sc", ["unchecked", "unchecked"])])
def test_without_a_crc_nothing_has_passed(decoder, first):
    code = w2scan.make_code(n=256, k=64)
    decoded = w2scan.Decoder(code, decoder=decoder, **CPU).decode(llrs(code), input="llr")
    assert decoded.status.tolist() == [*first, "constant", "constant"]
    assert not hasattr(decoded, "passed")


def test_a_file_whose_frames_all_fail_gives_its_bits_and_a_warning(tmp_path):
    code = w2scan.make_code(n=256, k=64, crc="crc16")
    np.save(tmp_path / "y.npy", llrs(code)[1])
    with pytest.warns(w2scan.Note) as notes:
        decoded = w2scan.decode_file(tmp_path / "y.npy", code, input="llr", decoder="scl", **CPU)
    assert any("every frame failed" in str(note.message) for note in notes)
    assert (decoded.status.tolist(), decoded.messages.shape) == (["failed"], (1, 64))


def test_soft_outputs_get_every_iteration_and_add_to_the_input():
    code = w2scan.make_code(n=16, k=11, construction="rm")
    given = 25 * llrs(code)[:1]
    decoded = w2scan.Decoder(code, decoder="bp", wide=False, **CPU).decode(given, input="llr", soft=True)
    assert decoded.iterations.tolist() == [50]
    np.testing.assert_allclose(decoded.posterior_llr - decoded.extrinsic_llr, given, rtol=1e-5)


@pytest.mark.filterwarnings("ignore::w2scan.Note")
def test_your_own_decoder_gives_its_status_and_its_work(tmp_path):
    (tmp_path / "mine.mjs").write_text(
        "const said = { bits: [0, 1, 0, 0], status: 'rejected', work: 2 ** 40 + 1 };"
        "export const mine = { name: 'mine', decode: () => said };"
    )
    own = {"plugin": tmp_path / "mine.mjs", "decoder": "mine", **CPU}
    decoded = w2scan.Decoder(w2scan.make_code(n=8, k=4), **own).decode(np.ones((2, 8)), input="llr")
    assert (decoded.status.tolist(), decoded.work.tolist()) == (["rejected"] * 2, [2**40 + 1] * 2)
    [point] = w2scan.simulate(n=8, k=4, ebn0=1, frames=50, **own).points
    assert (point["rejections"], point["rejection_rate"], point["mean_iterations"]) == (50, 1, 2**40 + 1)
