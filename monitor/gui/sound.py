"""Short tones. PySide6-Essentials has no audio, so the system's own player sounds them."""

import shutil
import sys
import tempfile
import wave
from pathlib import Path

import numpy as np
from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QApplication

BEAT = (880.0, 0.05)  # pitch in Hz, length in s
ALERT = (440.0, 0.35)
_AUDIO_RATE_HZ = 22050
_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")


class Sound:
    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def play(self, tone: tuple[float, float]) -> None:
        try:
            path = str(self._file(*tone))
        except OSError:  # a full disk must not stop the monitor
            QApplication.beep()
            return
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(path, winsound.SND_FILENAME | winsound.SND_ASYNC)
        elif player := next(filter(None, map(shutil.which, _PLAYERS)), None):
            process = QProcess()
            process.setProgram(player)
            process.setArguments([path])
            process.setStandardErrorFile(QProcess.nullDevice())
            process.startDetached()
        else:
            QApplication.beep()

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()
            self._folder = None

    def _file(self, pitch_hz: float, length_s: float) -> Path:
        self._folder = self._folder or tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        path = Path(self._folder.name, f"{pitch_hz:.0f}.wav")
        if not path.exists():
            times_s = np.arange(round(length_s * _AUDIO_RATE_HZ)) / _AUDIO_RATE_HZ
            tone = np.sin(2 * np.pi * pitch_hz * times_s) * np.hanning(len(times_s))
            with wave.open(str(path), "wb") as file:
                file.setparams((1, 2, _AUDIO_RATE_HZ, 0, "NONE", ""))
                file.writeframes((12000 * tone).astype("<i2").tobytes())
        return path
