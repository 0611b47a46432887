import re

import numpy as np
import pytest
from support import CPU, ROOT, messages

import w2scan


@pytest.mark.filterwarnings("ignore::w2scan.Note")
@pytest.mark.parametrize("shape", [(2, 3), (1,), (0,), (2, 0)])
@pytest.mark.parametrize(("k", "count"), [(8, 3), (8, 1), (1, 2)])
def test_candidates_have_an_axis_of_their_own(shape, k, count):
    code = w2scan.make_code(n=16, k=k)
    llrs = 3 * np.random.default_rng(1).normal(size=(*shape, 16))
    decoded = w2scan.Decoder(code, **CPU).decode(llrs, input="llr", candidates=count)
    assert (decoded.candidates.shape, decoded.candidate_probabilities.shape) == ((*shape, count, k), (*shape, count))
    assert decoded.error_probability.shape == shape
    np.testing.assert_array_equal(decoded.candidates[..., 0, :], decoded.messages)
    np.testing.assert_allclose(decoded.candidate_probabilities[..., 0], 1 - decoded.error_probability, atol=1e-5)


def test_a_threshold_rejects_and_a_wrong_scale_is_told():
    code = w2scan.make_code(n=128, k=64)
    words = w2scan.encode(code, messages(200, 64))
    sent = w2scan.transmit(code, words, profile="stationary", variance=0.5, seed=1, **CPU)
    decoder = w2scan.Decoder(code, reject_above=0.01, **CPU)
    with pytest.warns(w2scan.Note, match=r"times too large.*`gain=(9\.\d|10|11)`"):
        assert decoder.decode(40 * sent.samples, input="llr").llr_excess == pytest.approx(10, rel=0.1)
    decoded = decoder.decode(40 * sent.samples, input="llr", gain=10)
    assert set(decoded.status) == {"settled", "rejected"}
    np.testing.assert_array_equal(decoded.status == "rejected", decoded.error_probability > 0.01)


@pytest.mark.filterwarnings("error")
def test_the_product_code_of_the_docs_decodes_without_a_note(capsys):
    page = (ROOT / "docs/python-matlab.md").read_text().split("### A product code")[1]
    example, output = re.findall(r"```(?:python|text)\n(.*?)```", page, re.S)[:2]
    exec(example, {})
    assert capsys.readouterr().out == output
