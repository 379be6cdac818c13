"""A printed number has no more digits than its margin supports."""

import pytest

from qvrp.report.comparison.digits import Format, chance, duration, significant


@pytest.mark.parametrize(
    ("style", "mean", "margin", "text"),
    [
        (Format(digits=6), 174.0, 1.32044e-13, "174"),
        (Format(digits=6), 758.4321, 0.0123456, "758.432 ±0.012"),
        (Format(digits=6), 758.4321, 12.3456, "758 ±12"),
        (Format(1), 12345.6, 2345.6, "12,300 ±2,300"),
        (Format(1), 3.0, None, "3"),
        (Format(1, percent=True), 0.838, 0.274, "84% ±27%"),
        (Format(1, percent=True), 0.99996, None, ">99.9%"),
        (Format(1, percent=True), 0.00004, None, "<0.1%"),
        (Format(1, percent=True), 0.0, None, "0.0%"),
        (Format(3), 0.00812, 1e-7, "0.008"),
        (Format(digits=2), 0.09996, 0.0312, "0.10 ±0.03"),
        (Format(digits=2), 1234.5, None, "1,200"),
    ],
)
def test_a_mean_ends_where_its_margin_does(style, mean, margin, text):
    assert style(mean, margin) == text


def test_two_digits_at_every_scale():
    assert list(map(significant, (0, 9.96, 0.0123, 1.26e-5, 3.14e9))) == [
        *("0", "10", "0.012", "1.3e-5", "3.1e9")
    ]
    assert list(map(chance, (1, 0.999, 0.0456, 2**-16))) == ["100%", ">99%", "4.6%", "1.5e-5"]
    assert list(map(duration, (12.3, 0.000999, 2.61e-4))) == ["12 s", "1.0 ms", "260 µs"]
