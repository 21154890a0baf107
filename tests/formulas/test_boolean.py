import itertools
import pickle
import warnings

import numpy as np
import pytest

import pl_nand as nand
from pl_nand.formulas.boolean.normal_form import normal_form
from tests.formulas.expressions import shaped


def table(formula, names="abc"):
    """The truth table, on which `value` and the normal form that a walk runs must agree."""
    column, root = [], normal_form(formula.nodes)
    for bits in itertools.product((0, 1), repeat=len(names)):
        values = dict(zip(names, bits, strict=True))
        column.append(formula.value({name: values[name] for name in formula.variables}))
        assert term_value(root, values) == column[-1]
    return column


def term_value(term, values):
    if term.gate == "leaf":
        return values[term.name] != term.negated
    return {"and": all, "or": any}[term.gate](term_value(child, values) for child in term.children)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a | b & ~c", lambda a, b, c: a or (b and not c)),
        ("a ^ b & c | a & b", lambda a, b, c: (a ^ (b & c)) | (a & b)),
        ("not a & b or c", lambda a, b, c: not a & b or c),
        ("not (a) and b or not not c", lambda a, b, c: (not a and b) or c),
        ("a & not b | c", lambda a, b, c: (a and not b) or c),
        ("Not(a) & b | Xor(a, b, c)", lambda a, b, c: (not a and b) or a ^ b ^ c),
        ("!a && b || c", lambda a, b, c: (not a and b) or c),
        ("NAND(a, nor(b, 0), True) XOR c", lambda a, b, c: (not (a and not b)) ^ c),
        ("(a >> b) & (a << c)", lambda a, b, c: a <= b and c <= a),
        ("a -> b -> c", lambda a, b, c: a <= (b <= c)),
        ("a -> b <-> c | a", lambda a, b, c: (a <= b) == (c or a)),
        ("a <=> b <=> c", lambda a, b, c: (a == b) == c),
        ("Equivalent(a, b, ~c)", lambda a, b, c: a == b == (not c)),
        ("ITE(a, b, ~c) ^ ITE(1, c, a)", lambda a, b, c: (b if a else not c) ^ c),
        ("~maj(a, b, ~c)", lambda a, b, c: a + b + (not c) < 2),
        ("maj(a, b, c, a & b, 0)", lambda a, b, c: a + b + c + a * b > 2),
        ("\ufeff# a note\r\n¬a ∧ (b ∨\n c)  # another", lambda a, b, c: not a and (b or c)),
    ],
)
def test_what_an_expression_means(text, meaning):
    expected = [int(meaning(*bits)) for bits in itertools.product((0, 1), repeat=3)]
    assert table(nand.Formula(text)) == expected


@pytest.mark.parametrize(
    ("tight", "loose"),
    list(itertools.combinations([">>", "&", "^", "|", "and", "xor", "or", "->", "<->"], 2)),
)
def test_which_of_two_operators_binds_tighter(tight, loose):
    assert nand.Formula(f"a {loose} b {tight} c") == nand.Formula(f"a {loose} (b {tight} c)")
    assert nand.Formula(f"a {tight} b {loose} c") == nand.Formula(f"(a {tight} b) {loose} c")


def test_variables_leaves_and_addresses():
    formula = nand.Formula("x[10] & (b | 0 | x[10]) & (c | 1)")
    assert formula.variables == ("x[10]", "b", "c")
    assert formula.leaves == ("x[10]", "b", "x[10]")
    assert nand.Formula(" ^ ".join("abcdefgh")).num_leaves == 64
    assert nand.Formula(shaped("balanced", 16)).addresses == tuple(range(16))
    assert nand.Formula.balanced(4).variables[9:11] == ("x9", "x10")


def test_a_majority_of_seven():
    expected = [sum(bits) > 3 for bits in itertools.product((0, 1), repeat=7)]
    assert table(nand.Formula("maj(a, b, c, d, e, f, g)"), "abcdefg") == expected
    assert nand.Formula("maj(a, b, c)").num_leaves == 5


def test_the_new_functions_leave_their_names_to_variables():
    assert nand.Formula("maj & ite | equivalent").variables == ("maj", "ite", "equivalent")


def test_the_value_of_a_balanced_formula():
    written = nand.Formula(shaped("balanced", 8))
    for bits in itertools.product((0, 1), repeat=8):
        assert nand.Formula.balanced(3).value(bits) == written.value(bits)
    huge = nand.Formula.balanced(40)
    assert [huge.value(nand.Bands((0, stop))) for stop in (5, 2**39)] == [0, 1]


def test_an_evaluation_is_as_true_as_its_formula():
    formula = nand.Formula("a & b")
    assert nand.evaluate("11", formula=formula)
    assert not nand.evaluate("10", formula=formula)


def test_formulas_are_values():
    formulas = [nand.Formula("a&b"), nand.Formula("a and b"), nand.Formula("a&b", ["b", "a"])]
    formulas += [nand.Formula.balanced(40), nand.Formula.balanced(40), nand.Formula.balanced(2)]
    assert len(set(formulas)) == 4
    assert pickle.loads(pickle.dumps(formulas)) == formulas
    huge = formulas[3]
    assert (huge.num_leaves, huge.num_wires, huge.addresses[2**39]) == (2**40, 41, 2**39)
    assert huge.variables[-1] == f"x{2**40 - 1}"


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "column 1.*got the end"),
        ("a & ", "column 4.*got the end"),
        ("a b", "column 3.*expected an operator"),
        ("a & (b | c", r"column 5.*'\(' is never closed"),
        ("a) & b", "column 2.*belongs to no"),
        ("(a, b)", "column 3.*belongs to no"),
        ("a nand b", r"column 3.*write nand\(a, b\)"),
        ("a &\n 2", "line 2, column 2"),
        ("Not(a, b)", "takes 1 input"),
        ("nand()", "column 6"),
        ("a & mux(a, b)", "'mux' is an unknown function; the known ones are and, eq"),
        ("ITE(a, b)", "takes 3 input"),
        ("maj(a, b)", "odd number of inputs"),
        (f"maj({', '.join(f'v{k}' for k in range(5001))})", "262,144 leaves"),
        ("__import__('os').getcwd()", "column 11"),
        (" ^ ".join(f"v{k}" for k in range(5000)), "262,144 leaves"),
        ("a ^ (b & (" * 100 + "c" + "))" * 100, "262,144 leaves"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_expressions(text, message):
    with pytest.raises(ValueError, match=message):
        nand.Formula(text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "leaves"),
    [
        (shaped("nested", 5000), 5000),
        ("(~" * 5000 + "a" + ")" * 5000, 1),
        ("a&(" * 5000 + "a" + ")" * 5000, 5001),
    ],
    ids=["gates", "negations", "one gate"],
)
def test_deep_nesting(text, leaves):
    formula = nand.Formula(text)
    assert formula.num_leaves == leaves
    assert pickle.loads(pickle.dumps(formula)) == formula


@pytest.mark.parametrize(
    "text",
    [
        "c a note\nc\np cnf 3  2 \n 1   -3 0\n2 3 -1 0\n%\n0\n\n",
        "p cnf 3 2\r\n1\t-3 0 2\r\nc between\r\n3 -1",
        "1 -3 0\n2 3 -1 0\n",
        "% before\np cnf 3 2\n1 -3 0\n% between\n2 3 -1 0\n%\n0\nthe end\n",
        "% no header\n1 -3 0\n%\n2 3 -1 0\n",
        "p cnf 3 2\n1 -3 0\n2 3 -1 0\n0\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_dimacs_as_it_comes(text, encoding, tmp_path):
    (tmp_path / "f").write_text(text, encoding, newline="")
    expected = nand.Formula("(x1 | ~x3) & (x2 | x3 | ~x1)", ["x1", "x2", "x3"])
    assert nand.Formula.load(tmp_path / "f") == expected


@pytest.mark.parametrize("clauses", ["", "0", "-2 0", "1 2 0", "1 0 0 -3 3 1 0 -1 0"])
def test_dimacs_equals_its_expression_and_may_have_spare_variables(clauses, tmp_path):
    (tmp_path / "f").write_text(f"p cnf 4 {clauses.count('0')}\n{clauses}\n")
    formula = nand.Formula.load(tmp_path / "f")
    assert len(formula.variables) == 4
    assert formula == nand.Formula(**formula.keywords())


def test_a_code_page_is_named_or_warned_of(tmp_path):
    (tmp_path / "f").write_text("Zoë & b", "cp1252")
    with pytest.warns(UserWarning, match="gives 'Zoë'; pass encoding='cp1252'"):
        assert nand.Formula.load(tmp_path / "f").variables == ("Zoë", "b")
    assert nand.Formula.load(tmp_path / "f", encoding="cp1251").variables == ("Zoл", "b")
    for encoding, message in [("utf-8", "has another encoding"), ("klingon", "no known encoding")]:
        with pytest.raises(ValueError, match=message):
            nand.Formula.load(tmp_path / "f", encoding=encoding)


def test_an_expression_in_a_file_is_not_taken_for_a_comment(tmp_path):
    (tmp_path / "f").write_text("c & p\n | cnf\n")
    assert nand.Formula.load(tmp_path / "f").variables == ("c", "p", "cnf")


@pytest.mark.parametrize(("header", "count"), [("2 2", 3), ("3 5", 3), ("11 3", 11)])
def test_a_header_that_disagrees(header, count, tmp_path):
    (tmp_path / "f").write_text(f"p cnf {header}\n1 -3 0\n2 0\n")
    with pytest.warns(UserWarning, match="there are 2 clauses, on variables up to 3"):
        formula = nand.Formula.load(tmp_path / "f")
    assert formula.variables == tuple(f"x{k}" for k in range(1, count + 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 2 1\n1 x 0", "line 2: a literal must be a whole number, got 'x'"),
        ("p cnf 2\n1 0", "line 1: expected one 'p cnf"),
        ("p wcnf 2 1\n5 1 0", "line 1: expected one 'p cnf"),
        ("p cnf 99999999999 1\n1 0", "the limit is"),
        ("1 2\n-1 3\n", "end each clause with a 0"),
        (" \n", "is empty"),
    ],
)
def test_bad_dimacs(text, message, tmp_path):
    (tmp_path / "f").write_text(text)
    with pytest.raises(ValueError, match=message):
        nand.Formula.load(tmp_path / "f")


def test_fuzzed_expressions_agree_with_python_or_name_a_column():
    rng, agreed = np.random.default_rng(0), 0
    pieces = [*"aabbcc01&|^(())", "and", "or", "not"]
    for _ in range(6000):
        text = " ".join(rng.choice(pieces, rng.integers(1, 8)))
        try:
            formula = nand.Formula(text)
        except ValueError as error:
            assert "column" in str(error)  # noqa: PT017
            continue
        try:
            code = compile(text, "", "eval")
        except SyntaxError:
            continue
        inputs = [dict(zip("abc", x, strict=True)) for x in itertools.product((0, 1), repeat=3)]
        assert table(formula) == [int(eval(code, values)) for values in inputs], text
        agreed += 1
    assert agreed > 300


@pytest.mark.slow
def test_fuzzed_files_load_or_raise_a_value_error(tmp_path):
    rng, loaded = np.random.default_rng(0), 0
    pieces = [
        "p cnf 3 2\n",
        "c",
        "%",
        "\n",
        "\n",
        "0",
        "0",
        "1",
        "-2",
        "3",
        "-",
        "p",
        "~",
        "\0",
        "²",
    ]
    for _ in range(1500):
        (tmp_path / "f").write_text(" ".join(rng.choice(pieces, rng.integers(1, 9))), "utf-8")
        with warnings.catch_warnings(action="ignore"):
            try:
                loaded += nand.Formula.load(tmp_path / "f").num_wires >= 2
            except ValueError as error:
                assert str(tmp_path) in str(error)  # noqa: PT017
    assert loaded > 50
