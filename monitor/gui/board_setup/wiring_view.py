"""The wiring pictures of a setting."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QTabBar, QWidget

from monitor.device.setting import Setting
from monitor.gui.widgets import column

_FOLDER = Path(__file__).with_name("wiring")


class WiringView(QWidget):
    """One picture, or a tab for each if there is an accelerometer too."""

    def __init__(self) -> None:
        super().__init__()
        self._setting = Setting()
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.addTab("Sensor")
        self.tabs.addTab("Accelerometer")
        self.tabs.currentChanged.connect(self._load)
        self.picture = QSvgWidget()
        self.picture.setMinimumSize(380, 225)
        self.setLayout(column(self.tabs, (self.picture, 1)))

    def show_setting(self, setting: Setting) -> None:
        is_added = setting.accelerometer and not self._setting.accelerometer
        self._setting = setting
        self.tabs.setVisible(setting.accelerometer)
        self.tabs.setCurrentIndex(int(is_added))
        self._load()

    def _load(self) -> None:
        name = "accelerometer" if self.tabs.currentIndex() else self._setting.sensor
        self.picture.load(str(_FOLDER / f"{name}.svg"))
        self.picture.renderer().setAspectRatioMode(Qt.AspectRatioMode.KeepAspectRatio)
        self.picture.setAccessibleName(f"Wiring: {self._setting.label}")
