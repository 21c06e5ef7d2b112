"""A matrix is read as it is pasted, and nothing in it is run. With any decorations, a table is never misread."""

import io
import shlex
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.cli.arguments import parser
from ef1.market import InputError, read_market

ROWS = ((5, -3, Fraction(1, 2)), (2, 4, 6))


def read(text, **options):
    return read_market(io.StringIO(text), **{"one_sided": True, "signed": True} | options)


@pytest.mark.parametrize(
    "text",
    [
        "5 -3 1/2\n2 4 6\n",
        "V =\n\n     5    -3   0.5\n     2     4     6\n",
        ">>> V\n[[np.int64(5), np.int64(-3), np.float64(0.5)], [2, 4, 6]]",
        r"\begin{tabular}{*{3}{>{$}c<{$}}} 5 & -3 & 0{,}5 \\ 2 & 4 & 6 \end{tabular}",
        "5\t-3\t0,5\r\n2\t4\t6",
        "[[5, -3, 0.5], [2, 4, 6]]",
        "import numpy as np\nV = np.array([\n  [5, -3, 1/2],  # Ann's\n  [2, 4, 6],\n], dtype=float)\n",
        "v = ((5, -3, Fraction(1, 2)), (2, 4, 6))",
        "```python\n>>> V = [[5, -3, 5e-1],\n...      [2, 4, 6]]\n```\n",
        str(np.array(ROWS, float)),
        repr(np.array(ROWS, float)),
        "V = [5 -3 1/2; 2 4 6];",
        "V = [5, -3, ...\n .5 % first\n 2, 4, 6]",
        "v = {{5, -3, 1/2}, (* second *) {2, 4, 6}} // MatrixForm",
        r"\[ V_1 = \begin{pmatrix} 5 & -3 & \frac12 \\ 2 & 4 & 6 \end{pmatrix}. \]",
        r"\left[\begin{array}{ccc} 5 & {-3} & \tfrac{1}{2} \\[2pt] 2 & \mathbf{4} & 6 \end{array}\right]",
        "Take the values\n\\begin{equation}\\label{v}\n"
        " V^{(1)} = \\left(\\begin{array}{@{}c@{\\quad}cc@{}} 5 & -3 & 0.5 \\\\\n"
        "2 & 4 & 6 \\end{array}\\right), \\quad n = 2\n\\end{equation}\nfor 3 goods.",
        r"Let $v_i(g) := \begin{bmatrix} 5 & -3 & 0.5 \\ 2 & 4 & 6 \end{bmatrix} \in \mathbb{R}^{2 \times 3}$ - say.",
        "5 -3 1/2\n\n2 4 6\n",
        "5 & $-$3 & $\\nicefrac{1}{2}$ \\\\\n2 & 4 & 6 \\\\\n",
        "| | | |\n|-|-|-|\n| 5 | -3 | 0.5 |\n| 2 | 4 | 6 |\n",
        "     [,1] [,2] [,3]\n[1,]    5   -3  0.5\n[2,]    2    4  6.0\n",
    ],
)
def test_a_matrix_without_names(text):
    assert (market := read(text)).left == ROWS and market.names == (("1", "3"), ("2", "4", "6")) and not market.notes


NAMED = pd.DataFrame(np.array(ROWS, float), ["Ann Lee", "Bo"], ["tea cup", "mug", "pot"])


@pytest.mark.parametrize(
    ("text", "agent", "partner"),
    [
        (str(NAMED), "Ann Lee", "tea cup"),
        (str(NAMED.rename_axis("who")), "Ann Lee", "tea cup"),
        (str(pd.DataFrame(np.array(ROWS, float))), "0", "0"),
        ("Name cup mug pot\nAnn 5 -3 1/2\nBo 2 4 6", "Ann", "cup"),
        ("Good 1 Good 2 Good 3\nAgent 1 5 -3 1/2\nAgent 2 2 4 6", "Agent 1", "Good 1"),
        ("Agent 1 5 -3 1/2\nAgent 2 2 4 6", "Agent 1", "2"),
        ("Ann 5 -3 1/2\nBo 2 4 6", "Ann", "2"),
        ("Ann: 5, -3, 0.5\nBo: 2, 4, 6", "Ann", "2"),
        ("v_1 = (5, -3, 1/2)\nv_2 = (2, 4, 6)", "v_1", "2"),
        ("1. 5 -3 1/2\n2. 2 4 6", "1", "2"),
        ("1 2 3\nAnn 5 -3 1/2\nBo 2 4 6\n[2 rows x 3 columns]", "Ann", "1"),
        ("{0: [5, -3, 0.5], 1: [2, 4, 6]}", "0", "2"),
        (r"\begin{tabular}{c|ccc} 1 & 5 & -3 & 0.5 \\ 2 & 2 & 4 & 6 \end{tabular}", "1", "2"),
        ("+--+\n| | a | b | c |\n+==+\n| Ann | 5 | -3 | 0.5 |\n+--+\n| Bo | 2 | 4 | 6 |\n+--+", "Ann", "a"),
        ("g1 g2 g3\n5 -3 1/2\n2 4 6", "1", "g1"),
        ("Agent 1 2 3\nA 5 -3 1/2\nB 2 4 6", "A", "1"),
        ("{'Ann': [5, -3, 0.5], 'Bo': [2, 4, 6]}", "Ann", "2"),
        ('{"Ann": {"x": 5, "y": -3, "z": 0.5}, "Bo": {"z": 6, "y": 4, "x": 2}}', "Ann", "x"),
        (
            "Text, above.\n\n| | $g_1$ | b | c |\n|:-|-:|:-:|--|\n"
            "| **Ann** | 5 | $-3$ | 0.5 |\n| Bo | 2 | 4 | 6 |\n\nBelow.",
            "Ann",
            "g_1",
        ),
        ("| | g\\_1 | b | c |\n|-|-|-|-|\n| A\\*B | 5 | -3 | 0.5 |\n| Bo | 2 | 4 | 6 |", "A*B", "g_1"),
        ("Agent | a | b | c\n--- | --- | --- | ---\nAnn | 5 | -3 | 0.5\nBo | 2 | 4 | 6", "Ann", "a"),
        (
            "\\begin{table}\\centering % 100\\% & more\n\\begin{tabular}{@{}l|*{3}{c}@{}}\\toprule\n"
            " & \\multicolumn{3}{c}{Goods} \\\\ \\cmidrule(lr){2-4}\nAgent & $g_{1}$ & $g_2$ & $g_3$ \\\\ \\midrule\n"
            "Ann \\& Co & \\textbf{5} & $-3$ & $\\frac{1}{2}$ \\\\\nBo & \\boxed{2} & 4 & \\cellcolor{red!20} 6 \\\\\n"
            "\\bottomrule\\end{tabular}\\caption{Values}\\end{table}",
            "Ann & Co",
            "g_1",
        ),
    ],
)
def test_a_matrix_with_names(text, agent, partner):
    market = read(text)
    assert (market.left, market.names[0][0], market.names[1][0], market.notes) == (ROWS, agent, partner, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("V = [[__import__('os').remove('x'), 1]]", "'__import__' is not a number, and nothing is run"),
        ("[[1, 2*3], [4, 5]]", r"'2\*3' is not a number"),
        ("[[1, 2 -3], [4, 5, 6]]", "a comma is missing before '-3'"),
        ("[1 - 2; 3 4]", "'-' is not a number"),
        ("np.array([[1, 2], [3, 4]]).T", "'.T' follows the matrix"),
        ("[1 2; 3 4]'", "follows the matrix"),
        ("V = [[1, 2], [3, 4]]\nV[0][0] = 7", "line 2: .* follows the matrix"),
        ("V = -np.array([[1, 2], [3, 4]])", "nothing is run"),
        ("np.array([[1.5, 2]], dtype=int)", "dtype=int"),
        ("[[1, 2], [3]]", "row 2 has 1 value, and the first row has 2"),
        ("[[1, 2], [3, 4]", "never closed"),
        ("[[[1]]]", "nested more deeply"),
        ("[1, 2, 3]", "a row of numbers for each agent"),
        (r"\frac{1}{10}\begin{pmatrix} 1 & 2 \end{pmatrix}", "beside the matrix changes its values"),
        (r"-\left(\begin{array}{cc} 1 & 2 \end{array}\right)", "beside the matrix"),
        (r"\begin{bmatrix} 1 & 2 \end{bmatrix}^T", "beside the matrix"),
        (r"\begin{pmatrix} 1 & 1\frac{1}{2} \\ 1 & 2 \end{pmatrix}", "is not a finite number"),
        (r"\begin{pmatrix} 1 & 10^{3} \\ 1 & 2 \end{pmatrix}", "is not a finite number"),
        (r"\begin{pmatrix} 1+\epsilon & 1 \\ 1 & 2 \end{pmatrix}", "is not a finite number"),
        (r"\begin{tabular}{cc} 1 & $1+\epsilon$ \\ 1 & 2 \end{tabular}", "is not a finite number"),
        (r"\begin{tabular}{cc} $\epsilon$ & 1 \\ 3 & 2 \\ 4 & 2 \end{tabular}", "is not a finite number"),
        (r"\begin{matrix} 1 \end{matrix} \begin{matrix} 2 \end{matrix}", "a second table"),
        (r"\begin{tabular}{c|cc} & a & b \\ 1 & M & 3 \\ 2 & 2 & 4 \end{tabular}", "'M' is not a finite number"),
        (r"\begin{tabular}{c|cc} & a & b \\ x & 5,1 & 3,2 \end{tabular}", "'5, 1' is not a finite number"),
        (r"\begin{pmatrix} \varepsilon & 1 \\ 1-\varepsilon & 0 \end{pmatrix}", r"not a finite number .*1/3\)$"),
        (r"\bordermatrix{ & a \cr 1 & 5 }", "is not a table that can be read"),
        ("pd.DataFrame({'x': [5, 2], 'y': [3, 4]})", "are its columns"),
        ("     x    y    z\nAnn  5         1\nBo        4    6", "write NA for an empty cell"),
        (r"$V = 2\,\begin{pmatrix} 1 & 2 \end{pmatrix}$", "beside the matrix"),
        (r"\[ V = \lambda \begin{pmatrix} 1 & 2 \end{pmatrix} \]", r"lambda' beside the matrix"),
        (r"\[ V = I + \begin{pmatrix} 1 & 2 \end{pmatrix} \]", "beside the matrix"),
        (r"\[ V^T = \begin{pmatrix} 1 & 2 \end{pmatrix} \]", "beside the matrix"),
        (r"\[ -V = \begin{pmatrix} 1 & 2 \end{pmatrix} \]", "beside the matrix"),
        (r"\[ \begin{pmatrix} 1 & 2 \end{pmatrix} + \epsilon J \]", "beside the matrix"),
        (r"$\left(\begin{array}{cc} 1 & 2 \end{array}\right)\,^\top$", "beside the matrix"),
        (r"\begin{tabular}{l>{$-}c<{$}c} a & 1 & 2 \end{tabular}", "adds text to the cells"),
        (r"\begin{tabular}{lcc} & x & y \\ \myrule{2pt} a & 1 & 2 \end{tabular}", r"myrule is not understood"),
        (r"\begin{tabular}{lccc} & $g_1$ & \dots & $g_9$ \\ a & 1 & 1 & 2 \end{tabular}", "dots is not understood"),
        ("1.0e+03 *\n\n1.5 2\n3 4\n", r"'1.0e\+03 \*' is not understood"),
        ("Columns 1 through 4\n1 2 3 4\n", "'Columns 1 through 4' is not understood"),
        ("1 2\n3 4\n\n5 6\n7 8\n", "line 4: a second table"),
        ("| | a |\n|-|-|\n| Ann | 5 |\n\n| Cy | 1 |\n", "line 5: this row stands apart"),
        ("1 2 3\n4 5\n", "line 2 has 2 cells"),
        ("1 2\n4 5 6\n", "line 2 has 3 cells"),
        ("Ann 1 2 3\nBo 3 1 2\n", "may be a header .* add --no-header"),
        ("cup mug pot\n1 1 2\n2 1 2\n", "may number the agents.* add --no-names"),
    ],
)
def test_what_is_not_plainly_a_matrix_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def latex(rows):
    lines = (
        " & ".join(rf"$\frac{{{c.numerator}}}{{{c.denominator}}}$" if isinstance(c, Fraction) else str(c) for c in row)
        for row in rows
    )
    return "\\begin{tabular}{lll}\n" + " \\\\\n".join(lines) + "\n\\end{tabular}\n"


def separated(mark, quote="{}"):
    return lambda rows: "".join(
        mark.join(quote.format(c) if " " in str(c) else str(c) for c in row) + "\n" for row in rows
    )


def markdown(rows):
    lines = ["| " + " | ".join(map(str, row)) + " |\n" for row in rows]
    return lines[0] + "|---" * len(rows[0]) + "|\n" + "".join(lines[1:])


WRITERS = [separated(","), separated(";"), separated("\t"), separated(" ", '"{}"'), markdown, latex]
AGENTS, ITEMS = ["Ann", "Bo Ray", "Cy", "Di"], ["Kites", "Maps", "Bee hives", "Chess"]
BESIDE = {
    "Unnamed: 0": lambda t, row: t,
    "Timestamp": lambda t, row: f"2027-01-04 9:0{t}:00",
    "Tags": lambda t, row: "",
    "Why this choice?": lambda t, row: ["I fly them", "Sounds fun"][t % 2],
}


@st.composite
def decorated_tables(draw):
    """A table, the flags that a user would give, and the values of each agent that it means."""
    n, m, layout = (
        draw(st.integers(2, 4)),
        draw(st.integers(2, 4)),
        draw(st.sampled_from(["matrix"] * 3 + ["form", "choices", "ranking", "pairs"])),
    )
    values = [[draw(st.sampled_from([0, 1, 2, 3, 7, 12, Fraction(1, 2)])) for _ in range(m)] for _ in range(n)]
    header, rows, flags = ["Name", *ITEMS[:m]], [[name, *row] for name, row in zip(AGENTS, values)], {}
    if layout == "form":
        header[1:] = [f"Rate [{item}]" for item in header[1:]]
    elif layout == "pairs":
        header, rows = ["left", "right", "value"], [[a, k, v] for a, *row in rows for k, v in zip(ITEMS, row)]
    elif layout != "matrix":
        orders, flags = [draw(st.permutations(ITEMS[:m])) for _ in range(n)], {"ranks": True}
        values = [[m - 1 - order.index(item) for item in ITEMS[:m]] for order in orders]
        header[1:] = ["Your ranking"] if layout == "ranking" else [f"Rank {k + 1}" for k in range(m)]
        rows = [[a, *([";".join(order) + ";"] if layout == "ranking" else order)] for a, order in zip(AGENTS, orders)]
    changes = draw(
        st.sets(st.sampled_from(["no header", "no names", "names last", "total", "totals", *BESIDE]), max_size=3)
    )
    if layout in ("matrix", "form"):
        if "totals" in changes and "no header" not in changes:
            header, rows = [*header, "All"], [[*row, sum(row[1:])] for row in rows]
        if "total" in changes and "no names" not in changes:
            rows.append(["Overall", *map(sum, list(zip(*rows))[1:])])
    table = [header, *rows]
    if layout == "matrix" and changes & {"no header", "no names"}:
        return [row["no names" in changes :] for row in table["no header" in changes :]], flags, values
    if "names last" in changes:
        table = [[*row[1:], row[0]] for row in table]
    for name in sorted(changes & BESIDE.keys()):
        at = 0 if name == "Unnamed: 0" else draw(st.integers(0, len(table[0])))
        table = [[*row[:at], BESIDE[name](t - 1, row) if t else name, *row[at:]] for t, row in enumerate(table)]
    return table, flags, values


def advised(error):
    words = shlex.split(str(error).partition(": try ")[2])
    given, plain = (vars(parser().parse_args(["show", "-", *more])) for more in (words, []))
    return {name: given[name] for name in given if name not in ("parser", "typed") and given[name] != plain.get(name)}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("examples", [150, 5000])
def test_a_table_is_read_rightly_or_with_a_message(examples):
    outcomes = []

    @settings(max_examples=examples)
    @given(decorated_tables(), st.sampled_from(WRITERS))
    def holds(case, write):
        table, flags, values = case
        text = write([[f'"{c}"' if ";" in str(c) and write is WRITERS[1] else c for c in row] for row in table])
        try:
            market = read(text, **flags)
        except InputError as error:
            outcomes.append("refused")
            if not (more := advised(error)):
                return
            market = read(text, **flags | more)
        is_right = [
            [dict(zip(market.names[1], row)).get(k, v) for k, v in zip(ITEMS, row)] for row in market.left
        ] == values
        outcomes.append("right" if is_right and market.size[1] == len(values[0]) else "warned")
        assert outcomes[-1] == "right" or any("; if " in note for note in market.notes), text

    holds()
    assert outcomes.count("right") > 0.6 * len(outcomes)
