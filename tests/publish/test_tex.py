import pytest

from cpuebook.publish.printed.formula import Accent, Atom, Fraction, Grid, Scripts
from cpuebook.publish.printed.tex import TexError, parse_tex


@pytest.mark.parametrize(
    ("tex", "formula"),
    [
        (r"x \sim y", [Atom("x"), Atom("∼"), Atom("y")]),
        (r"\frac{a}{2}", [Fraction([Atom("a")], [Atom("2", "number")], ruled=True)]),
        (r"\hat{p}_y", [Scripts([Accent([Atom("p")], "\u0302")], [Atom("y")], [], stacked=False)]),
        (r"1{,}000", [Atom("1,000", "number")]),
        (r"\ln x", [Atom("ln", "function"), Atom("x")]),
    ],
)
def test_tex_becomes_a_formula(tex, formula):
    assert parse_tex(tex, display=False) == formula


def test_lines_align_at_their_ampersands():
    rows = [[[Atom("a")], [Atom("="), Atom("b")]], [[], [Atom("="), Atom("c")]]]
    assert parse_tex(r"a &= b \\ &= c", display=True) == [Grid(rows, "aligned")]


@pytest.mark.parametrize("tex", [r"\frac{a}", "x^", "a & b", r"\left( x", r"\phantom{x}"])
def test_what_cannot_be_printed_faithfully_is_refused(tex):
    with pytest.raises(TexError):
        parse_tex(tex, display=False)
