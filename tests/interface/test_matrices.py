"""Matrices as people bring them."""

import contextlib
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cyclic_dash
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.game.params import PAYOFFS
from cyclic_dash.studies.matrix import Grid
from cyclic_dash.studies.parsing import Unreadable

NUMBERS = Grid("Numbers", Number("entry"), 2, 12)
MATRIX = [[0, -1.5, 2], [3, 0, -1], [-4, 5, 0]]
NAMES = ("Tit for tat", "Defect", "Give")
both_fields = pytest.mark.parametrize("field", [NUMBERS, PAYOFFS], ids=["numbers", "formulas"])

PLAIN = [
    "0 -1.5 2; 3 0 -1; -4 5 0",
    "0 −1,5 2; 3 0 −1; −4 5 0",
    "0 -3/2 2;\n3 0 -1;\n-4 5 0;",
    "0, -1,5, 2; 3, 0, -1; -4, 5, 0",
    "0,0;-1,5;2,0\n3,0;0,0;-1,0\n-4,0;5,0;0,0",
    '"0,-1.5,2"\n"3,0,-1"\n"-4,5,0"',
    "-\t-1.5\t2\n3\t-\t-1\n-4\t5\t-",
    ",-1.5,2\n3,,-1\n-4,5,",
    "(0, -1.5, 2), (3, 0, -1), (-4, 5, 0)",
    "[0 -1.5 2]\n[3 0 -1]\n[-4 5 0]",
    "[[0, -1.5, 2], [3, 0, -1], [-4, 5, 0]]",
    "import numpy as np\nA = np.array([\n  [0, -1.5, 2],  # first\n"
    "  [3, 0, -1],\n  [-4, 5, 0],\n], dtype=float)",
    "array([[ 0. , -1.5,  2. ],\n       [ 3. ,  0. , -1. ],\n       [-4. ,  5. ,  0. ]])",
    "[[ 0.  -1.5  2. ]\n [ 3.   0.  -1. ]\n [-4.   5.   0. ]]",
    "np.array([0, -1.5, 2, 3, 0, -1, -4, 5, 0]).reshape(3, 3)",
    "np.array([[0, 3, -4], [-1.5, 0, 5], [2, -1, 0]]).T",
    "np.matrix('0 -1.5 2; 3 0 -1; -4 5 0')",
    "[[np.float64(0.0), np.float64(-1.5), np.int64(2)], [3, 0, -1], [-4, 5, 0]]",
    "# a b c\n0.0e+00 -1.5e+00 2.0e+00\n3.0e+00 0.0e+00 -1.0e+00\n-4.0e+00 5.0e+00 0.0e+00",
    ",0,1,2\n0,0,-1.5,2\n1,3,0,-1\n2,-4,5,0",
    "0,1,2\n0,-1.5,2\n3,0,-1\n-4,5,0",
    "   0    1  2\n0  0 -1.5  2\n1  3  0.0 -1\n2 -4  5.0  0",
    "A <- matrix(c(0,-1.5,2,3,0,-1,-4,5,0), 3, byrow=TRUE)",
    "matrix(c(0,3,-4,-1.5,0,5,2,-1,0), nrow=3)",
    "matrix(c(0,-1.5,2,\n 3,0,-1,\n -4,5,0), ncol = 3, byrow = T)",
    "rbind(c(0,-1.5,2), c(3,0,-1), c(-4,5,0))",
    "cbind(c(0,3,-4), c(-1.5,0,5), c(2,-1,0))",
    "     [,1] [,2] [,3]\n[1,]    0 -1.5    2\n[2,]    3  0.0   -1\n[3,]   -4  5.0    0",
    '"","V1","V2","V3"\n"1",0,-1.5,2\n"2",3,0,-1\n"3",-4,5,0',
    '"V1" "V2" "V3"\n"1" 0 -1.5 2\n"2" 3 0 -1\n"3" -4 5 0',
    "B = [0 -1.5 2;3 0 -1;-4 5 0];",
    ">> A = [0, 3, -4; -1.5, 0, 5; 2, -1, 0]'",
    "A =\n\n         0   -1.5000    2.0000\n"
    "    3.0000         0   -1.0000\n   -4.0000    5.0000         0\n",
    "ans =\n\n   1.0e+01 *\n\n   0 -0.15 0.2\n 0.3 0 -0.1\n -0.4 0.5 0",
    "{{0, -3/2, 2}, {3, 0, -1}, {-4, 5, 0}} // MatrixForm",
    "Out[3]= MatrixForm[{{0, -15*^-1, 2}, {3, 0, -1}, {-4, 5, 0}}]",
    "3×3 Matrix{Float64}:\n  0.0  -1.5   2.0\n  3.0   0.0  -1.0\n -4.0   5.0   0.0",
    "Float64[0 -3//2 2\n 3 0 -1\n -4 5 0]",
    r"$$A = \begin{pmatrix} 0 & -\frac{3}{2} & 2\\ 3 & 0 & -1\\ -4 & 5 & 0 \end{pmatrix}$$",
    "\\left[\\begin{array}{rrr}\n0 & -1.5 & 2 \\\\\n3 & 0 & -1 \\\\\n"
    "-4 & 5 & 0\n\\end{array}\\right]",
    "```python\n[[0, -1.5, 2], [3, 0, -1], [-4, 5, 0]]\n```",
    "(0,0) (-1.5,3) (2,-4); (3,-1.5) (0,0) (-1,5); (-4,2) (5,-1) (0,0)",
    "0, 0\t-1.5, 3\t2, -4\n3, -1.5\t0, 0\t-1, 5\n-4, 2\t5, -1\t0, 0",
    "$0\t-$1.50\t$2\n$3\t$0\t-$1\n-$4\t$5\t$0",
]
LABELLED = [
    "| | Tit for tat | Defect | Give |\n|:--|--:|--:|--:|\n| **Tit for tat** | 0 | -1.5 | 2 |\n"
    "| Defect | 3 | 0 | -1 |\n| Give | -4 | 5 | 0 |",
    "             Give  Tit for tat  Defect\nTit for tat     2            0    -1.5\n"
    "Defect         -1            3     0.0\nGive            0           -4     5.0",
    "Tit for tat 0 -1.5 2\nDefect 3 0 -1\nGive -4 5 0",
    "Tit for tat,Defect,Give\n0,-1.5,2\n3,0,-1\n-4,5,0",
    ",vs Give,vs Defect,Tit\nTit for tat,2,-1.5,0\nDefect,-1,0,3\nGive,0,5,-4",
    "pd.DataFrame([[0,-1.5,2],[3,0,-1],[-4,5,0]], index=['Tit for tat','Defect','Give'])",
    "pd.DataFrame({'Tit for tat': [0,3,-4], 'Defect': [-1.5,0,5], 'Give': [2,-1,0]})",
    '{"columns":["Tit for tat","Defect","Give"],"data":[[0,-1.5,2],[3,0,-1],[-4,5,0]]}',
    'rbind("Tit for tat"=c(0,-1.5,2), Defect=c(3,0,-1), Give=c(-4,5,0))',
    'matrix(c(0,3,-4,-1.5,0,5,2,-1,0), 3, dimnames=list(c("Tit for tat","Defect","Give"), NULL))',
    r"\begin{tabular}{l|ccc} & Tit for tat & Defect & Give \\ \hline \text{Tit for tat} & $0$ & "
    r"$-1.5$ & $2$ \\ Defect & 3 & 0 & -1 \\ Give & -4 & 5 & 0 \\ \hline \end{tabular}",
]


@both_fields
def test_what_people_type_print_and_paste(field):
    for text in PLAIN + LABELLED:
        matrix = field.read(text)
        assert matrix.array().tolist() == MATRIX, text
        assert matrix.rows == (NAMES if text in LABELLED else ()), text


@both_fields
def test_every_way_that_a_spreadsheet_saves(field):
    ways = itertools.product(",;\t", ("\n", "\r\n", "\r"), ("none", "first", "last"), range(32))
    for separator, ending, labels, flags in ways:
        comma, titled, noted, padded, quoted = (flags >> k & 1 for k in range(5))
        rows = [[str(x).replace(".", ".,"[comma]) for x in row] for row in MATRIX]
        if labels != "none":
            rows = [[*NAMES[::-1]], *(row[::-1] for row in rows)]
            for row, name in zip(rows, ("Strategy", *NAMES), strict=True):
                row.insert(0 if labels == "first" else 3, name)
        notes = ("Notes", "nice, mostly", "", "too kind")[-len(rows) :]
        rows = [row + [note] * noted for row, note in zip(rows, notes, strict=True)]
        blank = [""] * len(rows[0])
        rows = [["Payoffs of 2 May", *blank[1:]], blank] * titled + rows + [blank] * padded
        text = ending.join(
            separator.join(
                f'"{cell}"' if quoted or separator in cell else cell for cell in [""] * padded + row
            )
            for row in rows
        )
        matrix = field.read("\ufeff" + text + ending)
        assert matrix.array().tolist() == MATRIX, text
        assert matrix.rows == (NAMES if labels != "none" else ()), text


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (",Hawk,Dove\nHawk,(V-C)/2,V\nDove,0,V/2", ("Hawk", "Dove")),
        ("Payoffs,,\nme,Dove,Hawk\nHawk,V,(V - C)/2\nDove,V/2,0", ("Hawk", "Dove")),
        ("Hawk (V - C) / 2 V\nDove 0 V/2", ("Hawk", "Dove")),
        ("Hawk;Dove;who\n(V-C)/2;V;Hawk\n0;V/2;Dove", ("Hawk", "Dove")),
        (",Hawk,Dove,notes\nHawk,(V-C)/2,V,it fights\nDove,0,V/2,it flees", ("Hawk", "Dove")),
        ("(V-C)/2, V; 0, V/2", ()),
        ("[(V-C)/2 V; 0 V/2]", ()),
        (r"\begin{bmatrix}\frac{V-C}{2} & V \\ 0 & \frac{V}{2}\end{bmatrix}", ()),
    ],
)
def test_formulas_are_told_from_labels(text, names):
    matrix = PAYOFFS.read(text)
    assert matrix.array({"V": 2, "C": 6}).tolist() == [[-2, 2], [0, 1]]
    assert matrix.rows == names


@pytest.mark.parametrize("text", ["R S; T P", "0 -e 1; 1 0 -e; -e 1 0", "0 1 a; 1 0 b; c d e"])
def test_names_in_a_square_are_entries(text):
    assert PAYOFFS.read(text).cells == tuple(tuple(row.split()) for row in text.split(";"))


@both_fields
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\t(1.5)\t2\n2\t0\t(1)\n(1)\t2\t0", "ambiguous.*write -1.5 or 1.5"),
        ("1,1 0,2 2,0; 2,0 1,1 0,2; 0,2 2,0 1,1", "decimal or a pair"),
        ("0 1 2\n3 #DIV/0! 5\n1 1 1", "entry 2 of row 2"),
        ("0,1,2\n3,4,NaN\n1,1,1", "entry 3 of row 2"),
        ("0 1 2; 3 4; 5 6 7", "row 2"),
        ("0 1; 3 4 5", "row 2|row 1"),
        (",A,A\nA,1,2\nA,3,4", "used twice"),
        ('{"a": {"a": 1, "b": 2}, "b": {"a": 3, "b": 4}}', "rows or columns"),
        ("__import__('os')", "can't be read"),
        ("1 " * 20_000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_what_could_be_misread_is_refused(field, text, cause):
    with pytest.raises(Unreadable, match=cause):
        field.read(text)


def test_pairs_that_are_not_symmetric_make_two_populations():
    matrix = PAYOFFS.read("(2,1) (0,0); (0,0) (1,2)")
    assert matrix.opponent.array().tolist() == [[1, 0], [0, 2]]
    assert PAYOFFS.read(matrix.text()) == matrix
    with pytest.raises(Unreadable, match="symmetric"):
        NUMBERS.read(matrix.text())


def test_a_data_frame_gives_its_labels():
    class Frame:
        index, columns = NAMES, NAMES[::-1]

        def to_numpy(self, dtype):
            return np.array(MATRIX, dtype)[:, ::-1]

    matrix = NUMBERS.read(Frame())
    assert (matrix.array().tolist(), matrix.rows) == (MATRIX, NAMES)


def test_the_simplex_puts_rock_paper_and_scissors_in_their_order():
    text = "x,Rock,Scissors,Paper\nRock,0,1,2\nScissors,3,4,5\nPaper,6,7,8"
    result = cyclic_dash.run("simplex", payoff=text, start="[500 300 200]", epsilon="1,375")
    assert result.params["payoff"] == [[0, 2, 1], [6, 8, 7], [3, 5, 4]]
    assert (result.params["start"], result.params["epsilon"]) == ([0.5, 0.3, 0.2], 1.375)


entries = st.floats(-1e15, 1e15) | st.sampled_from(["a", "b", "-a", "(a-b)/2", "max(a,b)", "total"])
labels = st.text("abc 1;,'()#=|μ<>", min_size=1, max_size=6)


@given(st.data(), st.integers(2, 4), st.integers(2, 4), st.booleans())
def test_a_matrix_survives_being_written(data, height, width, named):
    rows = [[data.draw(entries) for _ in range(width)] for _ in range(height)]
    matrix = PAYOFFS.read(rows)
    if named:
        names = [f"n{data.draw(labels)}{k}" for k in range(max(height, width))]
        lines = [
            ["", *names[:width]],
            *([n, *r] for n, r in zip(names, matrix.cells, strict=False)),
        ]
        matrix = PAYOFFS.read("\n".join("\t".join(f'"{c}"' for c in line) for line in lines))
        assert matrix.shape == (height, width)
    assert PAYOFFS.read(matrix.text()) == matrix


pieces = [*"01,.;-/ \t\n\n[](){}\"':=|&ac", "matrix(", "c(", "\\\\", "DataFrame(", "1 2\n", "a,b\n"]


@settings(max_examples=500)
@given(st.text() | st.lists(st.sampled_from(pieces), max_size=20).map("".join))
def test_any_text_gives_a_matrix_or_a_reason(text):
    for field in (NUMBERS, PAYOFFS):
        with contextlib.suppress(Unreadable):
            matrix = field.read(text)
            assert field.read(matrix.text()) == matrix


def test_a_missing_value_is_not_taken_for_a_formula():
    with pytest.raises(cyclic_dash.Refusal, match="n/a"):
        cyclic_dash.run("game", payoff=",hawk,dove\nhawk,n/a,2\ndove,0,1")
