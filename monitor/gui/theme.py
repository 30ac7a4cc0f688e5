"""Colours, in light and dark."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QWidget

from monitor.model.verdicts import Quality


@dataclass(frozen=True)
class Theme:
    window: str
    card: str
    border: str
    text: str
    muted: str
    trace: str
    accent: str
    good: str
    caution: str
    alarm: str

    def shade(self, quality: Quality) -> QColor:
        """The tint over a second in this state."""
        colours = {
            Quality.NO_PULSE: self.muted,
            Quality.TOO_NOISY: self.caution,
            Quality.CLIPPING: self.caution,
        }
        return tinted(colours.get(quality, self.alarm), 0 if quality == Quality.GOOD else 55)


LIGHT = Theme(
    window="#eef1f5", card="#ffffff", border="#d5dbe3", text="#18212c", muted="#5d6b7c",
    trace="#0b7f74", accent="#2563c9", good="#15803d", caution="#b45f06", alarm="#cf2440",
)  # fmt: skip
DARK = Theme(
    window="#0e1218", card="#171d26", border="#2b3543", text="#e8edf3", muted="#93a1b3",
    trace="#36d6b5", accent="#6aa7ff", good="#4ade80", caution="#f5b342", alarm="#ff5c77",
)  # fmt: skip


def tinted(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


def pick_theme(name: str) -> Theme:
    """`name` is "light", "dark", or anything else to follow the system."""
    dark_system = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if name == "dark" or (name != "light" and dark_system) else LIGHT


def apply_theme(window: QWidget, theme: Theme) -> None:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.card), QColor(theme.window))
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.card, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (theme.accent, (role.Highlight, role.Link)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.muted).darker(115))
    QGuiApplication.setPalette(palette)
    tones = "".join(
        f'QLabel[tone="{tone}"] {{ color: {getattr(theme, tone)}; }}'
        for tone in ("text", "muted", "good", "caution", "alarm")
    )
    window.setStyleSheet(f"""
        {tones}
        #card {{ background: {theme.card}; border: 1px solid {theme.border}; border-radius: 8px; }}
        #banner {{ background: {theme.card}; border: 1px solid {theme.accent};
                   border-radius: 8px; }}
        QPushButton, ActionButton {{ background: {theme.card}; color: {theme.text};
            border: 1px solid {theme.border}; border-radius: 6px; padding: 5px 12px; }}
        QPushButton:hover, ActionButton:hover, QPushButton:focus {{ border-color: {theme.accent}; }}
        ActionButton:checked {{ border-color: {theme.accent}; color: {theme.accent}; }}
        QPushButton:disabled, ActionButton:disabled {{ color: {theme.muted};
            background: transparent; }}
        #record:enabled {{ background: {theme.alarm}; border-color: {theme.alarm};
            color: {theme.card}; font-weight: bold; }}
        #primary:enabled {{ background: {theme.accent}; border-color: {theme.accent};
            color: {theme.card}; font-weight: bold; }}
        QTabBar::tab {{ color: {theme.muted}; background: transparent; border: none;
            padding: 0 4px 2px 4px; margin-right: 8px; }}
        QTabBar::tab:selected {{ color: {theme.text}; border-bottom: 2px solid {theme.accent}; }}
        #marker {{ border: 1px solid {theme.border}; border-radius: 6px; padding: 4px; }}
        QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{
            width: 12px; height: 12px; border: 1px solid {theme.muted}; background: {theme.card}; }}
        QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        /* Qt's arrows are black in either theme. */
        QFileDialog QToolButton {{ background: {LIGHT.border}; border-radius: 4px; padding: 3px; }}
        QScrollArea {{ border: none; }}
        QStatusBar::item {{ border: none; }}
    """)
