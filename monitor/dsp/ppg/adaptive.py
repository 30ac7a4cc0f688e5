"""The default pulse detector. For now it applies the envelope rule."""

from monitor.dsp.ppg.envelope import Envelope


class Adaptive(Envelope):
    pass
