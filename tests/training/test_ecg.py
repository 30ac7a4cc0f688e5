"""The code that trains the networks still fits the code that runs them."""

import numpy as np
import pytest

from monitor.dsp.ecg.recognition.recogniser import trained_networks
from monitor.dsp.network import pack, unpack
from training import inference
from training.ecg.train import train, truth_of
from training.fitting import fit


def test_fitting_learns_a_rule_that_no_line_draws():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(4000, 2)).astype(np.float32)
    truth = points.prod(axis=1) > 0
    network = fit(points, truth.astype(np.float32), [16], 80, rng)
    assert np.mean((network.log_odds(points) > 0) == truth) > 0.95


def test_one_turn_stands_for_each_beat():
    times_s, heights = np.array([0.8, 0.91, 1.0, 1.1, 1.3]), np.array([1, 0.2, 1, 0.9, 5])
    assert truth_of(times_s, heights, np.array([1.0, 9.0])).tolist() == [0, 0, 1, -1, 0]


def test_written_weights_read_back():
    written = unpack(pack(vars(trained_networks())))
    for name, network in vars(trained_networks()).items():
        for read, kept in zip(written[name].layers, network.layers, strict=True):
            assert np.vstack(read) == pytest.approx(np.vstack(kept))


def test_training_gives_networks_of_the_shipped_form(public_data):
    networks = train(public_data, ["101"], count=40)
    for name, shipped in vars(trained_networks()).items():
        for new, old in zip(getattr(networks, name).layers, shipped.layers, strict=True):
            assert new[0].shape == old[0].shape
            assert np.isfinite(new[0]).all()


def test_training_gives_an_inference_network_that_takes_the_candidates(public_data):
    network = inference.train(public_data, ["101"], count=10)
    assert len(network.layers[0][0]) == len(trained_networks().shape.layers[0][0])
    assert np.isfinite(network.layers[0][0]).all()
