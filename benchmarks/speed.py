"""`analyze` of a night's recording, as a whole process, beside `numpy.loadtxt`. POSIX only.

python -m benchmarks.speed
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from monitor.device.waveforms import SimulatedHeart
from monitor.dsp.methods import SIGNALS
from monitor.model.block import Block, Signal
from monitor.model.recording import RecordingInfo
from monitor.storage.recorder import Recorder

NIGHT_S = 8 * 3600
RATE_HZ = 1000
REPEATS = 3
# Run by a fresh interpreter, since a child's peak memory starts from its parent's.
_WRITE = "import sys, benchmarks.speed as s; s.write_simulated(*sys.argv[1:3], int(sys.argv[3]))"


def write_simulated(path: str | Path, signal: Signal, seconds: int) -> None:
    heart = SimulatedHeart(signal)
    recorder = Recorder(Path(path), RecordingInfo(rate_hz=RATE_HZ, signal=signal, simulated=True))
    for _ in range(seconds // 60):
        recorder.write(Block(heart.take(60 * RATE_HZ)[0]))
    recorder.close()


def measure(*arguments: str | Path) -> tuple[float, float]:
    """The least processor time in s of a Python process, and its peak memory in MB."""
    runs, command = [], [sys.executable, *arguments]
    cached = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    for _ in range(REPEATS):
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=cached) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{arguments} failed")
        unit = 1 if sys.platform == "darwin" else 1024
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6))
    return min(runs)


def main() -> None:
    print("| Simulated, 1 kHz | analyze | loadtxt | ratio | memory | loadtxt's | 8 h / 48 min |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for signal in SIGNALS:
            night, tenth = (Path(folder, f"{signal}-{name}.txt") for name in ("night", "tenth"))
            for path, seconds in ((night, NIGHT_S), (tenth, NIGHT_S // 10)):
                subprocess.run(
                    [sys.executable, "-c", _WRITE, path, signal, str(seconds)], check=True
                )
            peer_s, peer_mb = measure("-c", "import sys, numpy; numpy.loadtxt(sys.argv[1])", night)
            night_s, night_mb = measure("-m", "monitor", "analyze", "--json", night)
            tenth_s, _ = measure("-m", "monitor", "analyze", "--json", tenth)
            print(
                f"| 8 h of {signal.upper()} | {night_s:.2f} s | {peer_s:.2f} s | "
                f"{night_s / peer_s:.2f} | {night_mb:.0f} MB | {peer_mb:.0f} MB | "
                f"{night_s / tenth_s:.1f} |"
            )
    print(f"\n--help: {measure('-m', 'monitor', '--help')[0]:.2f} s")


if __name__ == "__main__":
    main()
