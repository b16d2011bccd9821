"""Products whose terms cancel, on which SCIP with its own settings proves wrong optima."""

import numpy as np
import pytest

# Two aircraft change speed, and so position along their tracks, to pass 5 NM apart on either side.
CROSSING = """
param track {i in 1..2} = (if i = 1 then FIRST else SECOND) * atan(1) / 45;
var v {1..2} >= 400, <= 500; var lead {1..2} >= -7, <= 7; var x {1..2}; var y {1..2};
var closing >= 0, <= 17; var side {1..2} binary; var change {1..2} >= 0;
s.t. east {i in 1..2}: x[i] = (lead[i] - 30 - (i - 1) * LAG) * cos(track[i]);
s.t. north {i in 1..2}: y[i] = (lead[i] - 30 - (i - 1) * LAG) * sin(track[i]);
s.t. gained {i in 1..2}: lead[i] = (v[i] - 450) / 8;
s.t. changed {i in 1..2, sign in {-1, 1}}: change[i] >= sign * (v[i] - 450);
var wx = (v[1] * cos(track[1]) - v[2] * cos(track[2])) / 60;
var wy = (v[1] * sin(track[1]) - v[2] * sin(track[2])) / 60;
s.t. cone: wx^2 + wy^2 <= closing^2;
s.t. passes {n in 1..2}: 5 * closing + (-1)^n * ((x[1] - x[2]) * wy - (y[1] - y[2]) * wx) <= 1500 * (1 - side[n]);
s.t. one: side[1] + side[2] = 1;
minimize cost: change[1] + 2 * change[2];
"""


def least_on_a_grid(first, second, lag):
    speeds = np.meshgrid(*[np.linspace(400, 500, 401)] * 2)
    tracks = np.exp(1j * np.radians([first, second]))
    apart = ((speeds[0] - 450) / 8 - 30) * tracks[0] - ((speeds[1] - 450) / 8 - 30 - lag) * tracks[1]
    velocity = speeds[0] * tracks[0] - speeds[1] * tracks[1]
    safe = abs((apart.conj() * velocity).imag) >= 5 * abs(velocity)
    return (abs(speeds[0] - 450) + 2 * abs(speeds[1] - 450))[safe].min()


def test_a_cross_product_beside_a_cone_keeps_its_optimum(open_desk):
    desk = open_desk("scip")
    for first, second, lag in [(156, 30, 3), (30, 165, 0)]:
        model = CROSSING.replace("FIRST", str(first)).replace("SECOND", str(second)).replace("LAG", str(lag))
        desk.run(f"reset; {model}")
        assert desk.solve() == "solved"
        assert desk.numbers("cost") == [pytest.approx(least_on_a_grid(first, second, lag), abs=0.5)]
