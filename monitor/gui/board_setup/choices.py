"""The dialog's first page: the sensor with its wiring, and the port."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QRadioButton, QWidget

from monitor.device import ports
from monitor.device.setting import SENSORS, Setting, takes_accelerometer
from monitor.gui.board_setup.wiring_view import WiringView
from monitor.gui.widgets import Label, column, row

_LOOK_MS = 1000
_SIDE_WIDTH = 220


class ChoicesPage(QWidget):
    changed = Signal()

    def __init__(self, port: str | None) -> None:
        super().__init__()
        self._named, self._was_listed = port, False
        self._listed: dict[str, str] | None = None
        self.sensors = {sensor: QRadioButton(label) for sensor, label in SENSORS.items()}
        self.sensors["ppg"].setChecked(True)
        self.accelerometer = QCheckBox("With an accelerometer")
        self.ports = QComboBox()
        self.ports.setAccessibleName("Port")
        self.ports.setFixedWidth(_SIDE_WIDTH)
        self.wiring = WiringView()
        hint = Label("A classic Nano or an Uno R3. For any other board, save the sketch.", "muted")
        hint.wrapped().setFixedWidth(_SIDE_WIDTH)
        side = column(
            Label("Sensor", bold=True), *self.sensors.values(), self.accelerometer, None,
            Label("Board", bold=True), self.ports, hint,
        )  # fmt: skip
        heading = Label("Unplug the board, wire it like this, and plug it in again", bold=True)
        self.setLayout(row(side, (column(heading, (self.wiring, 1)), 1)))

        for control in (*self.sensors.values(), self.accelerometer):
            control.toggled.connect(self._show_wiring)
        self.ports.currentIndexChanged.connect(self.changed)
        timer = QTimer(self, interval=_LOOK_MS)
        timer.timeout.connect(self._list_ports)
        timer.start()
        self._show_wiring()
        self._list_ports()

    @property
    def setting(self) -> Setting:
        chosen = (sensor for sensor, button in self.sensors.items() if button.isChecked())
        sensor = next(chosen, None) or "ppg"
        return Setting(sensor, self.accelerometer.isChecked() and takes_accelerometer(sensor))

    @property
    def port(self) -> str | None:
        return self.ports.currentData()

    def _show_wiring(self) -> None:
        self.accelerometer.setEnabled(takes_accelerometer(self.setting.sensor))
        self.wiring.show_setting(self.setting)

    def _list_ports(self) -> None:
        """A board that is plugged in again may come back under another name."""
        found = ports.list_ports()
        listed = {port.device: f"{port.device}  {port.description}".strip() for port in found}
        if self._named in listed:
            self._was_listed = True
        elif self._named and not self._was_listed:  # a port that the system does not list
            listed[self._named] = self._named
        if listed == self._listed:
            return
        boards = [port.device for port in found if port.looks_like_board]
        wishes = (self.port, self._named, boards[0] if len(boards) == 1 else None)
        chosen = next((wish for wish in wishes if wish in listed), None)
        self._listed = listed
        self.ports.clear()
        self.ports.setPlaceholderText("Choose its port" if listed else "Plug the board in")
        for device, label in listed.items():
            self.ports.addItem(label, device)
        self.ports.setCurrentIndex(self.ports.findData(chosen) if chosen else -1)
