"""A grid's numbers, drawn from outlines, stand where Matplotlib's own text would."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from atfmgen.drawing.counts import Count


def ink(kind, number):
    figure = Figure((0.5, 0.5), 300)
    figure.add_artist(kind(0.5, 0.5, number, ha="center", va="center_baseline", size=7))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    rows, columns = np.nonzero(np.asarray(canvas.buffer_rgba())[..., 0] < 128)
    return [rows.min(), rows.max(), columns.min(), columns.max()]


@pytest.mark.parametrize("number", ["1", "20", "347"])
def test_a_count_covers_the_same_pixels(number):
    assert ink(Count, number) == pytest.approx(ink(Text, number), abs=2)
