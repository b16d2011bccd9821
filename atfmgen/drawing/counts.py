"""The numbers in a grid's cells."""

from __future__ import annotations

from functools import lru_cache

from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D


class Count(Text):
    """A centred number. In a bitmap each outline is made only once, since a grid has hundreds of them."""

    def draw(self, renderer: RendererBase) -> None:
        if not isinstance(renderer, RendererAgg) or self.get_bbox_patch() or not self.get_visible():
            super().draw(renderer)
            return
        centre = self.get_transform().transform(self.get_position())
        placed = Affine2D().scale(renderer.dpi / 72).translate(*centre)
        pen = renderer.new_gc()
        pen.set_linewidth(0)
        pen.set_snap(False)
        outline = _outline(self.get_text(), self.get_fontproperties().copy())
        colour = to_rgba(self.get_color(), self.get_alpha())
        renderer.draw_path(pen, outline, placed, colour)  # type: ignore[no-untyped-call]


@lru_cache(maxsize=1024)
def _outline(text: str, font: FontProperties) -> Path:
    """In points, around the origin."""
    path = TextPath((0, 0), text, prop=font)
    inked = path.vertices[path.codes != Path.CLOSEPOLY]
    return Path(path.vertices - (inked.min(axis=0) + inked.max(axis=0)) / 2, path.codes)
