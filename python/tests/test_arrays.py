"""Batches of any shape, type and layout give what the same frames give as plain rows."""

import numpy as np
import pytest
from support import CPU, messages

import w2scan

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def code():
    return w2scan.make_code(n=32, k=9, e=30, crc="crc6", design_ebn0=2)


def arrays(result):
    return {name: field for name, field in vars(result).items() if isinstance(field, np.ndarray)}


@pytest.mark.parametrize("shape", [(2, 3), (6, 1, 1), (0,), (2, 0)])
def test_results_keep_the_leading_axes(code, shape):
    def chain(bits):
        words = w2scan.encode(code, bits)
        sent = w2scan.transmit(code, words, esn0=8, modulation="qpsk", fading="rayleigh", seed=1, **CPU)
        link = {"modulation": "qpsk", "channel_gains": sent.gains, "soft": True, "track": True}
        decoded = w2scan.Decoder(code, decoder="w2scan", **CPU).decode(sent.samples, **link)
        return {"words": words, **arrays(decoded), "samples": sent.samples, "true": sent.variance}, decoded

    frames = np.prod(shape)
    (flat, whole), (shaped, decoded) = chain(messages(6, 9)), chain(messages(frames, 9).reshape(*shape, 9))
    assert shaped.keys() == flat.keys() >= {"status", "passed", "iterations", "posterior_llr", "half_window"}
    for name, rows in flat.items():
        assert (shaped[name].shape, shaped[name].dtype) == (shape + rows.shape[1:], rows.dtype), name
        np.testing.assert_array_equal(shaped[name].ravel(), rows[:frames].ravel(), name)
    assert (decoded.frames, decoded.gain) == (frames, whole.gain if frames else None)
    assert len(decoded.taps) == shape[0]
    if shape == (2, 3):
        np.testing.assert_array_equal(decoded.taps[1][0], whole.taps[3])


def test_an_empty_list_is_no_frames_and_an_empty_batch_is_still_checked(code):
    assert w2scan.encode(code, []).shape == w2scan.transmit(code, [], ebn0=1, **CPU).samples.shape == (0, 30)
    assert w2scan.Decoder(code, **CPU).decode([], input="llr").messages.shape == (0, 9)
    with pytest.raises(w2scan.InputError, match="rows have 8 real values"):
        w2scan.encode(code, np.zeros((0, 8)))
    with pytest.raises(w2scan.InputError, match="last axis"):
        w2scan.encode(code, np.zeros((3, 0)))


def test_what_is_told_of_the_channel_broadcasts(code):
    words = w2scan.encode(code, messages(6, 9).reshape(2, 3, 9))
    samples = w2scan.transmit(code, words, esn0=3, seed=1, **CPU).samples
    decoder = w2scan.Decoder(code, decoder="genie-scan", **CPU)
    gain, levels = np.array([[2.0], [4.0]]), np.array([[0.2], [0.3], [0.4]])

    def soft(values, **told):
        return decoder.decode(values, soft=True, **told).posterior_llr.ravel().tolist()

    rows = {"true_variance": np.tile(levels, (2, 30)), "gain": np.repeat([2, 4], 3)}
    scaled = samples * gain[..., None]
    for given in [gain, gain[..., None]]:
        assert soft(scaled, gain=given, true_variance=levels) == soft(scaled.reshape(6, 30), **rows)
    turns = np.array([1j, -1]).reshape(2, 1, 1)
    told = {"gain": 1, "true_variance": 0.3}
    np.testing.assert_allclose(soft(samples * turns, channel_gains=turns, **told), soft(samples, **told), rtol=1e-4)
    with pytest.raises(w2scan.InputError, match=r"`gain` has shape \(2,\): give one that fits \(2, 3\)"):
        soft(samples, gain=[1, 2], true_variance=0.3)


def test_pilots_of_ones_own_are_complex_or_pairs():
    code = w2scan.make_code(n=32, k=9, e=30, crc="crc16", design_ebn0=2)
    pilots = [1j, *[0] * 15, -1]
    link = {"modulation": "qpsk", "pilot_file": np.array(pilots)}
    samples = w2scan.transmit(code, w2scan.encode(code, messages(2, 9)), esn0=20, seed=1, **link, **CPU).samples
    for given in [pilots, [[pilot.real, pilot.imag] for pilot in pilots]]:
        decoded = w2scan.Decoder(code, decoder="scl", **CPU).decode(samples, modulation="qpsk", pilot_file=given)
        assert (decoded.messages == messages(2, 9)).all()


@pytest.mark.parametrize("kind", [bool, np.uint8, np.int64, np.float16, ">f8"])
def test_bits_of_any_type_and_layout_make_the_round_trip(code, kind):
    # More values than are converted at a time, in no whole number of words.
    sent = messages(7501, 9)
    words = w2scan.encode(code, np.asfortranarray(sent.astype(kind)))
    told = {} if kind is bool else {"input": "bits"}
    decoded = w2scan.Decoder(code, decoder="sc", **CPU).decode(words.astype(kind)[::-1][sent[::-1].any(1)], **told)
    assert (decoded.messages == sent[sent.any(1)][::-1]).all()


@pytest.mark.parametrize("value", [2, 256, -256])
def test_a_number_that_is_no_bit_is_named(code, value):
    with pytest.raises(w2scan.InputError, match=f"frame 2, bit 1 of the messages is {value}:"):
        w2scan.encode(code, [[1] * 9, [value] + [0] * 8])


def test_a_result_outlives_the_next_call(code):
    first = w2scan.encode(code, messages(5, 9))
    kept = first.copy()
    w2scan.encode(code, 1 - messages(5, 9))[:] = 0
    assert (first == kept).all()
