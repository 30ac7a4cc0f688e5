"""The Source menu at work: which board, how to read it, letting go of it, setting it up."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from monitor.gui.actions import Actions
from monitor.gui.modes.live import LiveMode
from monitor.gui.panels.banner import Banner
from monitor.gui.reading_dialog import ReadingDialog
from monitor.gui.serial_monitor import SerialMonitor
from monitor.live.request import SourceRequest
from monitor.model.errors import MonitorError
from monitor.model.recording import ReadOptions


class Sources(QObject):
    def __init__(
        self,
        window: QWidget,
        actions: Actions,
        live: LiveMode,
        banner: Banner,
        go_live: Callable[[SourceRequest], None],
    ) -> None:
        super().__init__(window)
        self._window, self._actions, self._live = window, actions, live
        self._banner, self._go_live = banner, go_live
        self.serial_monitor: SerialMonitor | None = None
        for action, handler in (
            (actions.find_board, lambda: go_live(SourceRequest())),
            (actions.find_baud, lambda: go_live(replace(live.request, baud=None))),
            (actions.demo_pulse, lambda: go_live(SourceRequest(demo="ppg"))),
            (actions.demo_ecg, lambda: go_live(SourceRequest(demo="ecg"))),
            (actions.demo_both, lambda: go_live(SourceRequest(demo="both"))),
            (actions.demo_max30102, lambda: go_live(SourceRequest(demo="max30102"))),
            (actions.release, lambda: live.session.disconnect() if live.session else None),
            (actions.reconnect, lambda: live.session.reconnect() if live.session else None),
            (actions.serial_monitor, self._show_serial_monitor),
            (actions.set_up, self._set_up),
        ):
            action.triggered.connect(handler)
        actions.publish.triggered.connect(self.publish)

    def ask_how_to_read(self) -> ReadingDialog | None:
        session, request = self._live.session, self._live.request
        if session is None or request.demo is not None:
            self._banner.say("There is nothing to set here. Connect a board, or open a file.")
            return None
        transcript = session.transcript
        dialog = ReadingDialog(
            self._window,
            "this board",
            request.options,
            transcript.columns,
            transcript.chosen,
            False,
        )
        dialog.settled.connect(self._read_with)
        return dialog

    def publish(self, wanted: bool) -> None:
        """Switch Lab Streaming Layer on or off."""
        from monitor.live.lsl import NOTICE, Publisher

        follower = self._live.follower
        if not wanted:
            follower.publisher = None
            self._banner.withdraw(NOTICE)
        elif follower.publisher is None:
            try:
                follower.publisher = Publisher()
                self._banner.say(NOTICE, "caution")
            except MonitorError as error:
                self._banner.say(str(error), "alarm")
        self._actions.publish.setChecked(follower.publisher is not None)
        self._live.redraw()

    def _read_with(self, options: ReadOptions) -> None:
        live = self._live
        before, request = live.request.options, replace(live.request, options=options)
        if replace(before, columns=options.columns) != options:
            self._go_live(request)
        elif options != before and live.session is not None:  # this needs no reset of the board
            live.request = request
            live.session.choose_columns(options.columns)

    def _show_serial_monitor(self) -> None:
        self.serial_monitor = self.serial_monitor or SerialMonitor(self._window, self._live)
        self.serial_monitor.show()
        self.serial_monitor.raise_()

    def _set_up(self) -> None:
        from monitor.gui.board_setup.dialog import SetupDialog

        live = self._live
        if live.recording:
            return
        session, status = live.session, live.follower.status
        if session is not None:
            session.disconnect()
        port = None if live.request.demo else status.port or live.request.port
        dialog = SetupDialog(self._window, port)

        def listen_again() -> None:
            if dialog.uploaded_to is not None:
                self._go_live(SourceRequest(dialog.uploaded_to))
            elif session is not None and not status.released:
                session.reconnect()

        dialog.finished.connect(listen_again)
        dialog.open()
