import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from monitor.live.traces import TraceBuffer, thin
from monitor.model.curves import Trace


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(1, 300)), min_size=1, max_size=20))
def test_a_buffer_holds_the_recent_past_with_holes_in_place(pieces):
    buffer, stream = TraceBuffer(Trace(0, 10, np.zeros(1)), keep_s=10), [0.0]
    for hole, length in pieces:
        stream += [np.nan] * hole
        values = len(stream) + np.arange(length, dtype=float)
        buffer.add(Trace(len(stream) / 10, 10, values))
        stream += values.tolist()
    np.testing.assert_array_equal(buffer.samples(10), stream[-100:])


def test_thinning_keeps_a_one_sample_spike_where_it_is():
    values = np.zeros(100_000)
    values[54_321] = 7
    curve = thin(Trace(0, 1000, values), 0, 100, points=1000)
    assert len(curve.values) <= 1000
    assert curve.values.max() == 7
    assert abs(curve.times_s[curve.values.argmax()] - 54.321) < 0.2
