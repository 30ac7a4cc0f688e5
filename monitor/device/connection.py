"""One visit to a port: finds its speed, sends what was asked, and says what is wrong."""

from monitor.device import advice, clock
from monitor.device.bauds import BaudSearch
from monitor.device.clock import SILENCE_S
from monitor.device.decoder import Decoder
from monitor.device.link import Link
from monitor.device.source import Event, Trouble
from monitor.model.block import Block

BOOT_S = 5.0  # opening the port resets the board, which may take 3 s to start
STALL_S = 2.0
BOOT_LOADER_S = 2.0  # what is sent before this may go to the boot loader, and not to the sketch
ANSWER_S = 2.5  # for a sketch to read a command and begin
_SAID_ONCE_S = 4.0  # a boot loader's junk is followed by the sketch sooner than this
_SENDS_A_SPEED = 2
_BOOT_JUNK_BYTES = 1000  # a boot loader at its own speed prints fewer
_JUDGE_EVERY_S = 0.5
_BACKLOG_BYTES = 2048  # after a read this large, more is likely to be waiting


class Connection:
    """Raises LinkError if the port cannot be opened or read."""

    def __init__(
        self, port: str, device: str, search: BaudSearch, decoder: Decoder, command: str | None
    ) -> None:
        self.port, self.search = port, search
        self._link = Link(port, search.baud)
        self._device, self._decoder = device, decoder
        decoder.connect(device, self._link.is_mid_stream())
        decoder.transcript.baud = search.baud
        self.opened_s = self._tuned_s = self._booted_s = clock.now_s()
        self.asked_s = self.opened_s  # or later, when the user last sent a line
        self.heard_s: float | None = None
        self.sampled_s: float | None = None  # when samples were last handed over
        self.has_backlog = False
        self._command = command
        self._lines: list[str] = []  # to be sent once each
        self._sent_s = 0.0
        self._sends = 0  # of the command, at this speed
        self._garbled = False  # at an earlier speed
        self._judged: tuple[float, Trouble | None] = (0.0, None)

    def read(self) -> list[Event]:
        data = self._link.read()
        now_s = clock.now_s()
        self.has_backlog = len(data) >= _BACKLOG_BYTES
        self.heard_s = now_s if data else self.heard_s
        events = self._decoder.push(data, now_s)
        if any(isinstance(event, Block) for event in events):
            self.sampled_s = now_s
        return events + self._tune(now_s) + self._speak(now_s)

    def send(self, text: str) -> None:
        self._lines.append(text)
        self.asked_s = clock.now_s()

    def drain(self) -> list[Event]:
        return self._decoder.push(self._link.read(wait=False), clock.now_s())

    def close(self) -> list[Event]:
        self._link.close()
        self._decoder.transcript.baud = None
        return self._decoder.disconnect(clock.now_s())

    def is_reading(self, now_s: float) -> bool:
        """Whether samples are being read, even if they are still held back."""
        parsed_s = self._decoder.parsed_s
        return parsed_s >= self._tuned_s and now_s - parsed_s < STALL_S

    @property
    def talks(self) -> bool:
        survey = self._decoder.survey
        return survey.heard_s is not None and not survey.sees_garbage

    def trouble(self, now_s: float) -> Trouble | None:
        if now_s - self._judged[0] >= _JUDGE_EVERY_S:
            self._judged = now_s, self._decoder.trouble(now_s)
        if (found := self._judged[1]) or self.is_reading(now_s):
            return found
        survey, sampled_s = self._decoder.survey, self.sampled_s
        if now_s - (sampled_s or self.opened_s) < (STALL_S if sampled_s else BOOT_S):
            return None
        is_quiet = self.heard_s is None or now_s - self.heard_s >= STALL_S
        if self._is_garbled or (self._garbled and survey.heard_s is None):
            lasts = not is_quiet or survey.byte_count > _BOOT_JUNK_BYTES
            if not lasts:
                return Trouble("silent", advice.garbled_then_silent(self.port))
            given = self.search.baud if self.search.is_given else None
            if self.search.is_exhausted or is_quiet:
                return Trouble("wrong baud", advice.wrong_baud(self.port, given), is_final=True)
            return Trouble("wrong baud", advice.finding_baud(self.port))
        if sampled_s and is_quiet:
            return Trouble("silent", advice.stalled(self.port))
        if survey.heard_s is None:
            return Trouble("silent", advice.silent(self.port))
        return Trouble("foreign text", advice.no_samples(self.port))

    @property
    def _is_garbled(self) -> bool:
        return self._decoder.survey.sees_garbage and not self._decoder.is_binary

    def _tune(self, now_s: float) -> list[Event]:
        if self.search.is_given or not self._is_garbled or self.is_reading(now_s):
            return []
        if self._decoder.survey.garbage_lasts:
            self._garbled = True
            return self._next_speed(now_s, mid_stream=True)
        said_once = self.heard_s is not None and now_s - self.heard_s > _SAID_ONCE_S
        is_brief = self._decoder.survey.byte_count <= _BOOT_JUNK_BYTES
        if said_once and is_brief and not (self.search.has_moved or self.sampled_s):
            # A prompt at another speed is printed only once, so one more start is needed.
            self._garbled = True
            events = self._next_speed(now_s, mid_stream=False)
            self._link.reset_board()
            self._booted_s = now_s
            return events
        return []

    def _next_speed(self, now_s: float, mid_stream: bool) -> list[Event]:
        events = self._decoder.disconnect(now_s)
        before = self.search.baud
        while not self._link.set_baud(baud := self.search.advance()) and baud != before:
            continue
        self._decoder.connect(self._device, mid_stream)
        self._decoder.transcript.baud = baud
        self._tuned_s, self._sends = now_s, 0
        return events

    def _speak(self, now_s: float) -> list[Event]:
        """Write only what the user asked for. The command is repeated until it has an effect."""
        is_up = self.talks or self.is_reading(now_s)
        is_babbling = self._is_garbled and now_s - (self.heard_s or 0.0) < SILENCE_S
        if not is_up and (now_s - self._booted_s < BOOT_LOADER_S or is_babbling):
            return []
        while self._lines:
            self._link.write_line(self._lines.pop(0))
        if self._command is None:
            return []
        if self._sends and self._decoder.parsed_s > self._tuned_s:
            self._command = None
        elif self._sends == 0 or now_s - self._sent_s > ANSWER_S:
            if self._sends < _SENDS_A_SPEED:
                self._link.write_line(self._command)
                self._sent_s, self._sends = now_s, self._sends + 1
            elif not (self.talks or self.search.is_exhausted):  # it may listen at another speed
                return self._next_speed(now_s, mid_stream=False)
        return []
