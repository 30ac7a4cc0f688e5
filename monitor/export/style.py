"""The look of exported plots."""

from collections.abc import Iterator
from contextlib import contextmanager
from warnings import catch_warnings, filterwarnings

import matplotlib.style
from matplotlib import font_manager

from monitor.model.verdicts import Quality

INK, MUTED, RULE = "#1c2430", "#5b6675", "#dfe3e8"
TRACE, ACCENT, MARKER = "#1f5f9e", "#c62f45", "#6b3fa0"
QUALITY_COLOURS = {
    Quality.GOOD: "#4c9f70",
    Quality.NO_PULSE: "#9aa3af",
    Quality.TOO_NOISY: "#e8a317",
    Quality.CLIPPING: "#e0623a",
    Quality.LEAD_OFF: "#2aa7b5",
    Quality.GAP: "#3d4450",
}
# Matplotlib's own font has no Chinese, Japanese or Korean; these come with common systems.
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Droid Sans Fallback",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Hiragino Sans GB",
    "Arial Unicode MS",
)
_SETTINGS = {
    "text.parse_math": False,  # a name with dollar signs is still a name
    "font.size": 8.5,
    "text.color": INK,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": MUTED,
    "axes.edgecolor": "#aab2bd",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.0,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.07,
    "savefig.dpi": 160,
}


def fonts_for_any_script() -> list[str]:
    """For the user's own words. Most of these fonts have no bold form."""
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


@contextmanager
def plot_style() -> Iterator[None]:
    """Our settings, whatever the user's matplotlibrc says. Make and save figures inside it."""
    with matplotlib.style.context(["default", _SETTINGS]), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
