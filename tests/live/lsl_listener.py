"""Run by test_lsl.py inside a network namespace: publishes a board, and prints what inlets got."""

import json
import socket
import sys
import time

import numpy as np

from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.choices import Choices
from monitor.live.follower import Follower
from monitor.live.request import SourceRequest
from monitor.live.session import Session
from tests.device.fake_port import FakePort, sketch_chunks

TRUE_RATE_HZ = 1008.0
SAMPLES, BEATS_S = SimulatedHeart("ecg", 120).take(12_000)


def main():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "needs a namespace of its own"
    import pylsl

    from monitor.live.lsl import Publisher

    taken, inlets, heard = [], {}, {"ECG": [], "HeartBeats": [], "Markers": []}

    def chunks():
        for at_s, data in sketch_chunks(SAMPLES, TRUE_RATE_HZ, "ecg"):
            yield at_s, data
            taken.append(pylsl.local_clock() - at_s)

    follower = Follower(Choices())
    follower.publisher = Publisher()
    resolver, marked_s = pylsl.ContinuousResolver(), None
    with FakePort() as port:
        session = Session(SourceRequest(port.path).open())
        session.start()
        port.play(chunks())
        deadline_s = time.monotonic() + 60
        while not (follower.scope and follower.scope.count == len(SAMPLES)):
            assert time.monotonic() < deadline_s
            time.sleep(0.01)
            follower.catch_up(session)
            for found in resolver.results():
                if found.type() not in inlets:
                    inlets[found.type()] = pylsl.StreamInlet(found)
                    inlets[found.type()].open_stream(20)
            if marked_s is None and "Markers" in inlets:
                marked_s = pylsl.local_clock()
                follower.publisher.mark("stood up é")
        session.close()
    for kind, inlet in inlets.items():
        heard[kind] = inlet.pull_chunk(0.5, 20_000)
    described = inlets["ECG"].info(20)
    facts = {"rate_hz": described.nominal_srate(), "labels": described.get_channel_labels()}
    facts |= {"started_s": np.min(taken), "marked_s": marked_s, "fault": follower.fault}
    json.dump({**heard, **facts}, sys.stdout)


if __name__ == "__main__":
    main()
