"""Puts a session's news in the banner: each piece once, and for as long as it is true."""

from PySide6.QtGui import QAction

from monitor.gui.actions import Actions
from monitor.gui.modes.link_words import next_steps
from monitor.gui.panels.banner import Banner
from monitor.live.follower import Follower
from monitor.live.session import Session

_MOST_OFFERS = 2


class Notices:
    def __init__(self, banner: Banner, actions: Actions) -> None:
        self._banner, self._actions = banner, actions
        self._said: dict[str, str] = {}

    def forget(self) -> None:
        self._said = {}

    def update(self, session: Session, follower: Follower, in_front: bool) -> None:
        """The gravest comes last, and so is the one that stays."""
        actions, status, info = self._actions, follower.status, follower.info
        assumed = " ".join(follower.assumptions) if in_front else ""
        set_up = actions.set_up if info and info.signal is None else None  # our firmware states it
        columns = actions.columns if len(session.transcript.columns) > 1 else None
        self.tell("assumed", assumed, "text", actions.cure_for(assumed) or columns, set_up)
        troubled = follower.scope is not None and (
            status.state != "streaming" or bool(status.cause)
        )
        link = status.message if troubled and (in_front or session.wants_recording) else ""
        self.tell("link", link, "caution", *next_steps(status, actions)[:_MOST_OFFERS])
        self.tell("fault", follower.fault, "alarm")
        self.tell("source", session.fault, "alarm")
        self.tell("disk", session.disk_problem or "", "alarm", actions.choose_folder)

    def tell(self, topic: str, text: str, tone: str = "text", *offers: QAction | None) -> None:
        """An empty text takes back what was said on that topic."""
        said = self._said.get(topic, "")
        if text != said:
            self._said[topic] = text
            if said:
                self._banner.withdraw(said)
            if text:
                self._banner.say(text, tone, *offers)
