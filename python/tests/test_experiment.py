"""What a run and a code are where their user did not say. Needs a built checkout: `npm run build`."""

import numpy as np
import pytest

import w2scan

CPU = {"backend": "cpu", "workers": 1}


def test_a_list_runs_scl_in_steady_noise_from_the_fast_generator():
    config = w2scan.simulate(n=64, crc="crc6", list=32, ebn0=3, frames=10, **CPU).config
    assert (config["decoder"], config["profile"], config["generator"]) == (["scl"], "stationary", "fast")
    assert w2scan.simulate(n=64, variance=0.5, frames=10, **CPU).config["profile"] == "piecewise"


def test_a_setting_that_no_decoder_reads_is_refused():
    with pytest.raises(w2scan.InputError, match="`list` is not read by sc"):
        w2scan.simulate(n=64, decoder="sc", list=32, ebn0=3, **CPU)


def test_llrs_get_a_decoder_that_takes_them():
    llrs = [-2.1, 3.2, -1.7, 2.4, 0.9, -3.3, 2.8, -1.2]
    decoded = w2scan.Decoder(w2scan.make_code(n=8), **CPU).decode(llrs, input="llr")
    assert decoded.messages.tolist() == [[1, 0, 1, 1]]


def test_transmit_draws_a_seed_and_returns_it():
    code, word = w2scan.make_code(n=64), np.zeros(64)
    first, second = (w2scan.transmit(code, word, ebn0=3, **CPU) for _ in range(2))
    assert (first.samples != second.samples).any()
    assert (w2scan.transmit(code, word, ebn0=3, seed=first.seed, **CPU).samples == first.samples).all()
    np.testing.assert_allclose(first.variance, np.full((1, 64), 10**-0.3), rtol=1e-6)


def test_a_default_design_point_that_does_not_fit_is_refused():
    with pytest.raises(w2scan.InputError, match=r"`design_ebn0=[\d.]+`, or to keep it `design_variance=0.5`"):
        w2scan.make_code(n=1024, k=128, crc="crc11")
    assert w2scan.make_code(n=1024, k=128, crc="crc11", design_variance=0.5).k == 128
