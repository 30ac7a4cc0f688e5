"""Exporting a night's recording, as a whole process, beside edfio and wfdb. POSIX only.

python -m benchmarks.export

The peers only load the samples with `numpy.loadtxt` and write them; they find no beats.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import speed

_WRITE = "import sys, benchmarks.speed as s; s.write_simulated(sys.argv[1], 'ecg', s.NIGHT_S)"
_LOAD = "import sys, numpy; samples = numpy.loadtxt(sys.argv[1]); "
_PEERS = {
    ".edf": (
        "edfio",
        f"edfio.Edf([edfio.EdfSignal(samples, {speed.RATE_HZ})]).write(sys.argv[2] + '/peer.edf')",
    ),
    ".hea": (
        "wfdb",
        f"wfdb.wrsamp('peer', {speed.RATE_HZ}, ['NU'], ['ECG'], fmt=['16'], adc_gain=[1.0], "
        "baseline=[0], d_signal=samples.astype('int16')[:, None], write_dir=sys.argv[2])",
    ),
}


def main() -> None:
    speed.REPEATS = 1  # memory hardly varies
    print(
        "| 8 h of simulated ECG, 1 kHz | Processor time | Memory | Peer | Its time | Its memory |"
    )
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        night = Path(folder, "night.txt")
        subprocess.run([sys.executable, "-c", _WRITE, night], check=True)
        for extension, (peer, code) in _PEERS.items():
            out = night.with_suffix(extension)
            own_s, own_mb = speed.measure("-m", "monitor", "export", night, "-o", out)
            peer_s, peer_mb = speed.measure("-c", f"{_LOAD}import {peer}; {code}", night, folder)
            print(
                f"| `{extension}` | {own_s:.1f} s | {own_mb:.0f} MB | {peer} | {peer_s:.1f} s | "
                f"{peer_mb:.0f} MB |"
            )


if __name__ == "__main__":
    main()
