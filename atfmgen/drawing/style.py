"""The look of every figure: sized for a page, and readable in grey and with colour blindness."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

PAGE_WIDTH = 6.5  # inches
SMALL = 7  # points; no text is smaller
_NOTE_LENGTH = 110  # characters in a line
_PNG_COMPRESSION = 3  # the usual 6 takes two thirds longer, and saves an eighth

# From the palette of Okabe and Ito. In a plan, red means a broken rule and nothing else.
BLUE = "#0072b2"
SKY = "#56b4e9"
ORANGE = "#e69f00"
RED = "#d55e00"
GREY = "#b0b0b0"

# Keywords for a patch. It is hatched, so that it stands out in grey.
OVERLOADED: dict[str, Any] = {
    "facecolor": RED,
    "edgecolor": "black",
    "linewidth": 0.5,
    "hatch": "xxxx",
    "label": "over the limit",
}

# Keywords for `Axes.plot`. Each differs from the others in colour, dashes and marker.
CURVES: Sequence[dict[str, Any]] = (
    {"color": BLUE, "linestyle": "-", "marker": "o"},
    {"color": ORANGE, "linestyle": "--", "marker": "s"},
    {"color": "#009e73", "linestyle": "-.", "marker": "^"},
    {"color": "black", "linestyle": ":", "marker": "D"},
    {"color": "#cc79a7", "linestyle": (0, (6, 1.5)), "marker": "v"},
    {"color": SKY, "linestyle": (0, (4, 1, 1, 1, 1, 1)), "marker": "P"},
)

_SETTINGS: dict[Any, Any] = {
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titlesize": 8,
    "figure.constrained_layout.use": True,
    "figure.dpi": 150,
    "figure.figsize": (PAGE_WIDTH, 4),
    "figure.titlesize": 9,
    "font.size": 8,
    "hatch.linewidth": 0.6,
    "legend.fontsize": SMALL,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.title_fontsize": SMALL,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "pdf.fonttype": 42,  # TrueType; publishers refuse the default, Type 3
    "ps.fonttype": 42,
    "savefig.dpi": 300,
    "svg.hashsalt": "atfmgen",
    "text.parse_math": False,  # a name with dollar signs is not a formula
    "text.usetex": False,
    "xtick.labelsize": SMALL,
    "ytick.labelsize": SMALL,
}

# Matplotlib's own font has no Chinese, Japanese or Korean.
_FALLBACK_FONTS = ("Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Droid Sans Fallback", "Noto Sans CJK JP")


@contextmanager
def paper_style() -> Iterator[None]:
    """Make, draw and save a figure inside this."""
    from matplotlib import rc_context, rcParams
    from matplotlib.font_manager import get_font_names

    installed = get_font_names()
    fonts = [*rcParams["font.family"], *(name for name in _FALLBACK_FONTS if name in installed)]
    with rc_context(_SETTINGS | {"font.family": fonts}):
        yield


def title(axes: Axes, text: str) -> None:
    """Of a panel with nothing above it. Matplotlib's search for a free height is slow."""
    axes.set_title(text, y=1)


def lay_out(figure: Figure) -> None:
    """Place the panels for good, so that saving the figure draws it only once."""
    from matplotlib import rc_context

    engine = figure.get_layout_engine()
    assert engine is not None
    engine.execute(figure)
    with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)  # under "none", saving would still make a trial drawing


def save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() == ".png":
        figure.savefig(path, pil_kwargs={"compress_level": _PNG_COMPRESSION})
    else:
        figure.savefig(path)


def whole_ticks(axis: Axis) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=(1, 2, 5, 10)))


def legend_below(figure: Figure, keys: Sequence[Artist], notes: Sequence[str] = ()) -> None:
    """Each label of the keys once, in as many columns as fit, under the notes. The figure grows to hold them."""
    if not keys and not notes:
        return
    keys = list({key.get_label(): key for key in keys}.values())
    for columns in range(max(len(keys), 1), 0, -1):
        legend = figure.legend(keys, [""] * len(keys), loc="outside lower center", ncols=columns)
        legend.set_title(_paragraph(notes))
        legend.get_title().set_multialignment("center")
        # Set afterwards, since some releases of Matplotlib drop a label that starts with an underscore.
        for text, key in zip(legend.get_texts(), keys, strict=True):
            text.set_text(key.get_label())
        if columns == 1 or legend.get_window_extent().width < 0.95 * figure.bbox.width:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / figure.dpi)


def _paragraph(sentences: Sequence[str]) -> str:
    lines: list[str] = []
    for sentence in sentences:
        if lines and len(lines[-1]) + len(sentence) < _NOTE_LENGTH:
            lines[-1] += f" {sentence}"
        else:
            lines.append(sentence)
    return "\n".join(lines)
