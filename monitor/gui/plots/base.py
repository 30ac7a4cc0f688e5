"""What the plots share: their look, a clock axis, shading, markers and pointer gestures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal

from monitor.gui.plots.marker_labels import BACKING_OPACITY, rows_for, shortened
from monitor.gui.theme import Theme, tinted
from monitor.model.block import Floats
from monitor.model.recording import Marker
from monitor.model.verdicts import Codes, Quality
from monitor.model.wording import clock

_AXIS_WIDTH = 46
_CLOCK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)
_TICK_PIXELS = 90
_CLOSEST_LABELS_PIXELS = 16
_MOST_SHADES = 1500
_MOST_MARKERS = 40


class ClockAxis(pg.AxisItem):
    """Seconds as m:ss, with decimals when zoomed in; negative times are "seconds ago"."""

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        wanted_s = (high - low) * _TICK_PIXELS / max(size, 1)
        if not 0.5 < wanted_s < _CLOCK_STEPS_S[-1]:
            return super().tickSpacing(low, high, size)[:1]
        return [(next(step for step in _CLOCK_STEPS_S if step >= wanted_s), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.range[0] < 0:
            return [f"{value:g} s" for value in values]
        decimals = max(0, int(np.ceil(-np.log10(spacing))))
        rounded = [round(value, decimals) for value in values]
        return [clock(value) + f"{value % 1:.{decimals}f}"[1:] for value in rounded]


class ValueAxis(pg.AxisItem):
    """Round steps, far enough apart for their labels even in a flat plot."""

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        if not high > low:
            return []
        pixels = min(max(size / 5, _CLOSEST_LABELS_PIXELS), _TICK_PIXELS / 2)
        wanted = (high - low) * pixels / max(size, 1)
        decade = 10.0 ** np.floor(np.log10(wanted))
        return [(next(step * decade for step in (1, 2, 5, 10, 20) if step * decade >= wanted), 0)]


class Gestures(pg.ViewBox):
    """Reports the pointer in seconds, and leaves the range to whoever listens."""

    clicked = Signal(float)
    double_clicked = Signal(float)
    dragged = Signal(float, float)  # from, to
    selecting = Signal(float, float, bool)  # from, to, finished
    zoomed = Signal(float, float)  # about, factor on the span

    def __init__(self) -> None:
        super().__init__(enableMouse=False, enableMenu=False, defaultPadding=0)
        self._selects = False
        self.origin_s = 0.0  # the time at the axis's zero, which is "now" on a running plot
        self.modifiers = Qt.KeyboardModifier.NoModifier  # as the present drag began

    def _time_s(self, scene_position: QPointF) -> float:
        return self.origin_s + float(self.mapSceneToView(scene_position).x())

    def mouseClickEvent(self, event: Any) -> None:  # noqa: ANN401 (pyqtgraph has no types)
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            signal = self.double_clicked if event.double() else self.clicked
            signal.emit(self._time_s(event.scenePos()))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:  # noqa: ANN401
        event.accept()
        now_s = self._time_s(event.scenePos())
        if event.isStart():  # letting go of Shift first must not turn a selection into a move
            self.modifiers = event.modifiers()
            shifted = bool(self.modifiers & Qt.KeyboardModifier.ShiftModifier)
            self._selects = shifted or event.button() == Qt.MouseButton.RightButton
        if self._selects:
            self.selecting.emit(self._time_s(event.buttonDownScenePos()), now_s, event.isFinish())
        else:
            self.dragged.emit(self._time_s(event.lastScenePos()), now_s)

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:  # noqa: ANN401
        event.accept()
        self.zoomed.emit(self._time_s(event.scenePos()), 0.8 ** (event.delta() / 120))


class Plot(pg.PlotWidget):
    """Subclasses colour their items in `set_theme`."""

    def __init__(self, timed: bool = True) -> None:
        gestures = Gestures()
        axes = {"left": ValueAxis("left")} | ({"bottom": ClockAxis("bottom")} if timed else {})
        super().__init__(viewBox=gestures, axisItems=axes, enableMenu=False)
        self.gestures = gestures
        self.hideButtons()
        self.getPlotItem().setContentsMargins(0, 7, 4, 0)  # room for the outermost labels
        self.disableAutoRange()
        self.setMinimumSize(120, 30)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.getAxis("left").setWidth(_AXIS_WIDTH)
        for name in ("left", "bottom"):
            self.getAxis(name).setStyle(maxTickLevel=0, tickLength=4)
            self.getAxis(name).enableAutoSIPrefix(False)
        # The background is painted here, so Qt need not repaint the panels behind it.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._ranges: dict[str, tuple[float, float]] = {}

    def sizeHint(self) -> QSize:
        return self.minimumSize()  # the layout's shares decide

    def set_theme(self, theme: Theme) -> None:
        self.setBackground(theme.card)
        for name in ("left", "bottom"):
            self.getAxis(name).setPen(theme.border)
            self.getAxis(name).setTextPen(theme.muted)

    def add(self, item: Any) -> Any:  # noqa: ANN401
        self.gestures.addItem(item, ignoreBounds=True)
        return item

    def show_range(self, **ranges: tuple[float, float]) -> None:
        """Set `xRange` or `yRange`. An axis is redrawn only when its range really changes."""
        changed = {name: span for name, span in ranges.items() if self._ranges.get(name) != span}
        if changed:
            self._ranges.update(changed)
            self.gestures.setRange(**changed, padding=0)

    @property
    def value_range(self) -> tuple[float, float]:
        return self._ranges.get("yRange", (0.0, 1.0))

    def fit_values(self, values: Floats, steady: bool = False) -> None:
        """Fit the vertical range. `steady` keeps the present one while it still suits."""
        finite = values[np.isfinite(values)]
        if not len(finite):
            return
        low, high = float(finite.min()), float(finite.max())
        height = high - low or max(abs(high) * 0.01, 1.0)
        bottom, top = self._ranges.get("yRange", (np.inf, np.inf))
        margin = 0.04 * height  # for the dot on a peak
        holds = bottom <= low - margin and high + margin <= top
        if not (steady and holds and top - bottom < 2.2 * height):
            self.show_range(yRange=(low - 0.15 * height, low + 1.15 * height))


def rate_range_bpm(bpm: Floats) -> tuple[float, float]:
    """A round range with room, so that a steady rate looks steady."""
    known = bpm[np.isfinite(bpm)]
    if not len(known):
        return 40.0, 120.0
    return float(known.min() - 6) // 10 * 10, float(known.max() + 16) // 10 * 10


class Overlay:
    """A review's marks on a time plot: poor seconds, markers, the selection and the cursor."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._shades = plot.add(pg.ImageItem(axisOrder="row-major"))
        self._selection = plot.add(pg.LinearRegionItem(movable=False))
        self._cursor = plot.add(pg.InfiniteLine())
        self._markers: list[tuple[pg.InfiniteLine, pg.TextItem]] = []
        self._colours = np.zeros((len(Quality), 4), np.uint8)
        self._marker_colour, self._backing = "", pg.mkBrush(None)
        self._marked: Sequence[Marker] = ()
        plot.gestures.sigResized.connect(lambda: self.show_markers(self._marked))
        self.hide()

    def set_theme(self, theme: Theme) -> None:
        self._colours = np.array([theme.shade(quality).getRgb() for quality in Quality], np.uint8)
        self._selection.setBrush(tinted(theme.accent, 45))
        for line in self._selection.lines:
            line.setPen(theme.accent)
        self._cursor.setPen(theme.text)
        self._marker_colour, self._backing = (
            theme.accent,
            pg.mkBrush(tinted(theme.card, BACKING_OPACITY)),
        )

    def hide(self) -> None:
        self._shades.hide()
        self.show_pointer(None, None)
        self.show_markers(())

    def show_pointer(self, cursor_s: float | None, selection_s: tuple[float, float] | None) -> None:
        self._cursor.setVisible(cursor_s is not None)
        self._cursor.setValue(cursor_s or 0)
        self._selection.setVisible(selection_s is not None)
        self._selection.setRegion(selection_s or (0, 0))

    def show_quality(self, quality: Codes) -> None:
        (start_s, end_s), (bottom, top) = self._plot.gestures.viewRange()
        first = max(0, int(start_s))
        shown = quality[first : int(end_s) + 1]
        self._shades.setVisible(bool(shown.any()))
        if shown.any():
            # The worst of each group, so that one lost second in a night still shows.
            group = -(-len(shown) // min(_MOST_SHADES, max(1, self._plot.width() - _AXIS_WIDTH)))
            worst = np.maximum.reduceat(shown, np.arange(0, len(shown), group))
            self._shades.setImage(self._colours[worst][np.newaxis], levels=(0, 255))
            self._shades.setRect(QRectF(first, bottom, len(worst) * group, top - bottom))

    def show_markers(self, markers: Sequence[Marker]) -> None:
        self._marked = markers
        if not markers and not self._markers:
            return
        (start_s, end_s), (_, top) = self._plot.gestures.viewRange()
        shown = [marker for marker in markers if start_s <= marker.time_s <= end_s]
        shown = shown[:: 1 + len(shown) // _MOST_MARKERS]
        while len(self._markers) > len(shown):
            for item in self._markers.pop():
                self._plot.gestures.removeItem(item)
        while len(self._markers) < len(shown):
            self._markers.append((self._plot.add(pg.InfiniteLine()), self._plot.add(pg.TextItem())))
        metrics, width = self._plot.fontMetrics(), self._plot.gestures.width()
        names = [shortened(marker.text, metrics) for marker in shown]
        places = [(marker.time_s - start_s) / (end_s - start_s) * width for marker in shown]
        spans = [
            (x - pixels, x) if x + pixels > width else (x, x + pixels)
            for x, (_, pixels) in zip(places, names, strict=True)
        ]
        rows = rows_for(spans, int(self._plot.gestures.height()) // (metrics.height() + 2) - 1)
        for index, (line, text) in enumerate(self._markers):
            line.setPen(self._marker_colour, style=Qt.PenStyle.DashLine)
            line.setValue(shown[index].time_s)
            text.fill = self._backing
            text.setZValue(1)
            text.textItem.document().setDocumentMargin(1)
            text.setVisible(rows[index] is not None)
            text.setText(names[index][0], self._marker_colour)
            text.setPos(shown[index].time_s, top)
            text.setAnchor(
                (1.03 if spans[index][0] < places[index] else -0.03, -(rows[index] or 0))
            )
