import io
import json
import re
import subprocess
import sys

import pytest

import pl_nand as nand
from pl_nand.cli import main
from tests.test_files import DATA


@pytest.fixture
def run(capsys):
    def run(command, *paths):
        assert main([*command.split(), *map(str, paths)]) == 0
        lines = capsys.readouterr().out.splitlines()
        return {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}

    return run


@pytest.mark.slow
def test_the_main_job_as_a_program():
    command = [sys.executable, "-m", "pl_nand", "refine", "tree", "--depth", "3", "--time", "0.5"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "lightning.qubit" in output
    assert "error before: 4.035e-02" in output
    assert float(output.split("error after:")[1].split()[0]) < 1e-6


def test_refine_a_line_and_save_it(run, tmp_path):
    report = run("refine line --nodes 11 --steps 3 --device none --save", tmp_path / "line.json")
    saved = nand.Refinement.load(tmp_path / "line.json")
    assert saved.op.graph == nand.Line(11)
    assert float(report["error after"]) == pytest.approx(saved.error_after, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("graph", ["tree --depth 4", "line --nodes 32", "loop --nodes 12"])
def test_compile_reports_the_circuit_that_it_writes(graph, run, tmp_path):
    report = run(f"compile {graph} --qasm", tmp_path / "walk.qasm")
    circuit = pytest.importorskip("qiskit.qasm2").load(tmp_path / "walk.qasm")
    assert int(report["CNOTs"]) == circuit.count_ops()["cx"]
    assert int(report["depth"]) == circuit.depth()
    assert int(report["CNOT depth"]) == circuit.depth(lambda gate: len(gate.qubits) == 2)
    assert (
        sum(int(word) for word in report["wires"].split() if word.isdigit()) == circuit.num_qubits
    )
    assert float(report["error"]) <= 1e-3


def test_compile_takes_a_cost_and_an_effort(run):
    plain, fault_tolerant = (
        run(f"compile line --nodes 16 --effort quick --cost {cost}") for cost in ("cnots", "t")
    )
    assert int(fault_tolerant["T gates"]) <= int(plain["T gates"])
    assert plain["error kind"] == "exact"


def test_evaluate(run):
    assert run("evaluate 0110")["value"] == "0"
    assert "confidence" in run("evaluate 1 1,1 0 --method reflections --shots 50 --seed 1")
    assert run("evaluate 01 --evaluator", DATA / "evaluator-v1.json")["queries"] == "2"


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_bits_from_a_file_or_a_pipe(encoding, newline, run, tmp_path, monkeypatch):
    data = f"1, 1{newline}1, 0{newline}".encode(encoding)
    (tmp_path / "bits.txt").write_bytes(data)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    expected = run("evaluate 1110 --method reflections")
    assert run("evaluate --method reflections", tmp_path / "bits.txt") == expected
    assert run("evaluate --method reflections -") == expected


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("evaluate 0120", "got '2' at position 2"),
        ("evaluate 2110", "got '2' at position 0"),
        ("evaluate 011", "nearest lengths are 2 and 4"),
        ("evaluate missing.txt", "No such file"),
        ("evaluate 01 --formula a&&&b", "column 4"),
        ("evaluate 01 --formula missing.cnf", "No such file"),
        ("evaluate a=1 --formula a|b", "'b' has no value"),
        ("evaluate 01 --device no.such", "no.such"),
        ("refine tree --depth 0", "depth must be at least 1, got 0"),
        ("refine tree --depth 11", "with --device none"),
        ("refine tree --depth 2 --save missing/tree.json", "there is no folder"),
        ("compile line --nodes 8 --time nan", "time must be finite"),
        ("compile line --nodes 8 --qasm missing/walk.qasm", "there is no folder"),
    ],
)
def test_mistakes_get_one_line(command, message, capsys):
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    (line,) = err.splitlines()
    assert not out
    assert message in line


def test_evaluate_a_formula(run, tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 3 2\n1 -3 0\n2 3 -1 0\n")
    (tmp_path / "bits.csv").write_text("x3,x2,x1\n1,0,0\n")
    assert run("evaluate 100 --formula", tmp_path / "f.cnf")["value"] == "0"
    assert run("evaluate --formula", tmp_path / "f.cnf", tmp_path / "bits.csv")["value"] == "0"
    report = run("evaluate b=0 a=1 --success 0.9 --formula", "a & ~b")
    assert report["value"] == "1"
    assert float(report["probability"]) >= float(report["guarantee"]) >= 0.9


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("layout", ["given", "cheapest"])
def test_a_graph_from_a_file(layout, run, tmp_path):
    (tmp_path / "g.csv").write_text("from,to\n" + "".join(f"n{k},n{k + 1}\n" for k in range(30)))
    command = f"graph --time 30 --layout {layout} --save"
    report = run(f"compile {command}", tmp_path / "op.json", tmp_path / "g.csv")
    op = nand.load(tmp_path / "op.json")
    assert op.graph.nodes[:2] == ("n0", "n1")
    assert nand.count_cnots(op) == int(report["CNOTs"]) < 200
    (tmp_path / "g.csv").write_text("a b\nb c\nc a\nc d\n")
    assert (
        float(run("refine graph --laplacian --steps 2", tmp_path / "g.csv")["error after"]) < 1e-4
    )


def test_it_says_what_it_read(run, tmp_path):
    (tmp_path / "g.csv").write_text(",ça,là,km\n0,a,b,2\n1,b,b,5\n2,c,b,-1\n", "cp1252")
    command = "compile graph --time 0 --encoding cp1252"
    report = run(f"{command} --format edgelist --columns ça,là,3", tmp_path / "g.csv")
    assert [report[key] for key in ("format", "columns", "nodes", "edges", "weights")] == [
        "edgelist",
        "source 'ça', target 'là', weight 'km'",
        "3",
        "2",
        "-1 to 2",
    ]
    assert report["self loops"] == "1, as a potential: all 5"
    assert run(f"{command} --weight km", tmp_path / "g.csv")["weights"] == "-1 to 2"
    assert run(f"{command} --unweighted", tmp_path / "g.csv")["weights"] == "all 1"


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("1 2 3 4\n2 3\n", "pass --format adjlist if .* or --columns 0,1,2 for"),
        ("from,to,my km\n1,2,3\n", "pass --weight 'my km' if .* or else --unweighted"),
    ],
)
def test_advice_names_flags(text, advice, capsys, tmp_path):
    (tmp_path / "g").write_text(text)
    main(["compile", "graph", "--time", "0", str(tmp_path / "g")])
    assert re.search(advice, capsys.readouterr().err)


@pytest.mark.slow
def test_compile_for_a_use(run, tmp_path):
    command = "compile loop --nodes 7 --time 2"
    report = run(f"{command} --starts 0,3 --coupling 0-2,1-2 --save", tmp_path / "op.json")
    assert nand.load(tmp_path / "op.json").starts == [0, 3]
    assert int(report["CNOTs"]) <= 7
    assert float(report["error"]) <= 1e-3

    report = run(f"{command} --controlled --max-time inf --qasm", tmp_path / "op.qasm")
    text = (tmp_path / "op.qasm").read_text()
    assert "qreg q[4];" in text
    assert int(report["CNOTs"]) == text.count("cx ") <= 44


@pytest.mark.parametrize(
    "chip", ["pairs.csv", "pairs.json", pytest.param("fake_manila", marks=pytest.mark.slow)]
)
def test_compile_for_a_chip(chip, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pairs.csv").write_text("from,to\n0,1\n1,2\n2,3\n3,4\n")
    (tmp_path / "pairs.json").write_text("[[0, 1], [1, 2], [2, 3], [3, 4]]")
    report = run(f"compile loop --nodes 32 --time 9 --effort quick --chip {chip} --qasm op.qasm")
    qubits = list(map(int, report["chip qubits"].split()))
    pairs = re.findall(r"cx q.(\d).,q.(\d)", (tmp_path / "op.qasm").read_text())
    assert len(pairs) == int(report["CNOTs"])
    assert {abs(qubits[int(a)] - qubits[int(b)]) for a, b in pairs} == {1}
    assert ("noise" in report) == (chip == "fake_manila")


def test_compile_a_coined_walk(run, tmp_path):
    flags = "--steps 10 --coin 0,1.5,3 --shift moving --marked 3 9 --work-wires 0 --save"
    report = run(f"compile loop --nodes 16 {flags}", tmp_path / "op.json")
    op = nand.coined_walk(nand.Loop(16), 10, [0, 1.5, 3], "moving", [3, 9])
    assert nand.load(tmp_path / "op.json") == op
    assert report["wires"] == "4 + 1 for the coin + 0 work wires"
    assert int(report["CNOTs"]) == nand.count_cnots(op)


@pytest.mark.parametrize(
    "text", ["from,to,weight\n0,1,1\n1,2,1\n1,0,3\n", "0 1 0\n.75 0 .25\n0 0 1\n"]
)
def test_compile_szegedys_walk_from_a_directed_file(text, run, tmp_path):
    (tmp_path / "chain").write_text(text)
    run(
        "compile graph --szegedy --steps 2 --work-wires 0 --save",
        tmp_path / "op.json",
        tmp_path / "chain",
    )
    assert nand.load(tmp_path / "op.json") == nand.szegedy_walk(
        [[0, 1, 0], [0.75, 0, 0.25], [0, 0, 1]], 2
    )


def test_the_bit_string_of_each_node(run, tmp_path):
    run("compile line --nodes 3 --states", tmp_path / "states.json")
    assert json.loads((tmp_path / "states.json").read_text()) == {"00": "0", "01": "1", "11": "2"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--max-time 0.1", "at most --max-time 0.1 in size"),
        ("--starts x", "has no node 'x'"),
        ("--coupling 0:1", "--coupling must be row"),
        ("--coupling 0-1", "must connect all the wires"),
        ("--chip FakeNowhere", "is no file, and none of"),
        ("--chip nowhere.txt", "nowhere.txt"),
        ("--coin hadamard", "--coin needs --steps"),
        ("--steps 2 --error 0.1", "--error has no meaning with --steps"),
        ("--steps 2 --szegedy --shift moving", "--shift has no meaning with --szegedy"),
        ("--steps 2 --coin 1,2", "coin must be one of"),
    ],
)
def test_a_use_that_cannot_be_served(flags, message, capsys):
    assert main(f"compile line --nodes 64 {flags}".split()) == 2
    assert message in capsys.readouterr().err
