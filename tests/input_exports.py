"""HiGHS, CBC, GLPK, LEMON and Bensolve must read the exported programs to flowfront's own answers.

Needs pytest, numpy, highspy and benpy, and the programs cbc, glpsol and dimacs-solver.
FLOWFRONT_BIN names the binary.
"""

import json
import os
import re
import subprocess
from pathlib import Path

import benpy
import highspy
import numpy as np
import pytest

BINARY = os.environ.get("FLOWFRONT_BIN", str(Path(__file__).parents[1] / "target/debug/flowfront"))

# Parallel arcs, self-loops, an idle node, and negative, fixed and missing bounds.
AWKWARD = """p min 5 9
n 1 10
n 4 -10
a 1 2 2 8 1 6
a 1 2 0 inf 4.5 2
a 1 3 -3 8 5 1
a 2 4 0 inf 1 3
a 3 4 0 8 2 0
a 1 4 1 1 9 9
a 2 2 0 3 -1 2
a 3 3 0 inf 0 0
a 3 2 -4 -0.5 0.25 -1
"""


class ExportedProblem(benpy.vlpProblem):
    """benpy hands Bensolve a file that it asks the problem to write. This one writes ours."""

    def __init__(self, path):
        super().__init__()
        self.path = path
        self.options = {**self.default_options, "message_level": 0}

    def to_vlp_file(self, filename=None):
        Path(filename).write_bytes(self.path.read_bytes())


def run(*arguments):
    return subprocess.run([BINARY, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def answer(*arguments):
    result = json.loads(run(*arguments, "--json"))
    assert result["status"] == "optimal"
    return result


@pytest.fixture(params=["awkward", "grid"])
def network(request, tmp_path):
    path = tmp_path / "network.min"
    path.write_text(AWKWARD if request.param == "awkward" else run("generate", "grid", 60))
    return path


def middle_limit(network):
    """A limit on the second objective that cuts the front in two."""
    values = [point[1] for point in answer("front", network)["points"]]
    return f"--limit=cost2={0.6 * min(values) + 0.4 * max(values)}"


def printed_number(pattern, *command):
    done = subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True)
    return float(re.findall(pattern, done.stdout + done.stderr)[-1])


def optimum_of(solver, program):
    if solver == "cbc":
        return printed_number(r"(?:Optimal - objective value|Objective value:) +(\S+)", "cbc", program, "solve")
    if solver == "glpk":
        return printed_number(r"(?:obj|mip) = +(-?\d\S*)", "glpsol", "--freemps", program, "--nointopt")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(program)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def highs_value(network, options):
    program = network.with_suffix(".mps")
    run("export", "mps", network, *options, "-o", program)
    return optimum_of("highs", program)


def bensolve_vertices(network, options):
    program = network.with_suffix(".vlp")
    run("export", "vlp", network, *options, "-o", program)
    image = benpy.solve(ExportedProblem(program)).Primal
    return np.array([value for is_point, value in zip(image.vertex_type, image.vertex_value, strict=True) if is_point])


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--weights=0.7,0.3", "--normalize=none", "--reference=5,10"],
        ["--normalize=none", "--reference=1e6,1e6"],
        ["--maximize=cost2"],
        ["--method=weighted-sum", "--weights=0.6,0.4"],
    ],
    ids=" ".join,
)
def test_highs_agrees_on_the_scalarized_program(network, options):
    expected = answer("solve", network, *options)["scalarized"]
    assert highs_value(network, options) == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_one_objective_is_plain_minimum_cost_flow(network):
    options = ["--objectives=cost2"]
    assert highs_value(network, options) == pytest.approx(answer("solve", network, *options)["values"][0], rel=1e-6)


def test_highs_agrees_under_a_limit(network):
    options = ["--weights=0.95,0.05", middle_limit(network)]
    assert highs_value(network, options) == pytest.approx(answer("solve", network, *options)["scalarized"], rel=1e-6)


@pytest.mark.filterwarnings("ignore:(?s).*Pre image was not saved")
@pytest.mark.parametrize("case", ["plain", "maximized", "limited"])
def test_bensolve_agrees_on_the_front(network, case):
    options = {"plain": [], "maximized": ["--maximize=cost2"], "limited": [middle_limit(network)]}[case]
    expected = np.array(sorted(answer("front", network, *options)["points"]))
    signs = [1, -1 if case == "maximized" else 1]
    found = np.array(sorted((bensolve_vertices(network, options) * signs).tolist()))
    assert len(expected) > 1 or case == "maximized"
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-6)


def test_cbc_reads_the_program(network):
    program = network.with_suffix(".mps")
    run("export", "mps", network, "-o", program)
    found = printed_number(r"Optimal - objective value (\S+)", "cbc", program, "solve")
    assert found == pytest.approx(answer("solve", network)["scalarized"], rel=1e-5)


@pytest.mark.parametrize("units", ["1e6", "1e9", "1e12"])
@pytest.mark.parametrize("options", [[], ["--method=weighted-sum", "--weights=1,2"]], ids=" ".join)
def test_highs_agrees_where_a_unit_of_flow_counts_for_little(tmp_path, units, options):
    network = tmp_path / "network.min"
    arcs = "a 1 2 0 inf 1 5\na 1 2 0 inf 4 1\na 2 3 0 inf 1 3\na 2 3 0 inf 2 1\na 1 3 0 inf 3 4\n"
    network.write_text(f"p min 3 5\nn 1 {units}\nn 3 -{units}\n{arcs}")
    assert highs_value(network, options) == pytest.approx(answer("solve", network, *options)["scalarized"], rel=1e-6)


@pytest.mark.parametrize("solver", ["highs", "cbc", "glpk"])
@pytest.mark.parametrize("units", [10**6, 10**9])
@pytest.mark.parametrize("kind", ["products", "whole", "whole products"])
def test_other_solvers_agree_on_large_amounts(tmp_path, solver, units, kind):
    arcs, nodes, program = (tmp_path / name for name in ("arcs.csv", "nodes.csv", "program.mps"))
    arcs.write_text(f"from,to,capacity,cost,co2\na,b,,1,5\na,b,,4,1\nb,c,{units},1,3\nb,c,,2,1\na,c,,3,4\n")
    if "products" in kind:
        nodes.write_text(f"node,product,supply\na,p,{units + 1}\nc,p,{-units - 1}\nb,q,{units}\nc,q,{-units}\n")
    else:
        nodes.write_text(f"node,supply\na,{units + 1}\nb,{units}\nc,{-2 * units - 1}\n")
    run("export", "mps", arcs, "--nodes", nodes, *["--whole"] * ("whole" in kind), "-o", program)
    assert ("INTORG" in program.read_text()) == ("whole" in kind)
    # One unit moves the value by a millionth at most, so whole flows have the optimum of divisible ones.
    expected = answer("solve", arcs, "--nodes", nodes)["scalarized"]
    assert optimum_of(solver, program) == pytest.approx(expected, rel=2e-4 if "whole" in kind else 1e-6)


def test_node_rules_and_missing_capacities_reach_other_solvers(tmp_path):
    example = Path(__file__).parents[1] / "examples/bottler"
    options = ["--config", example / "study.toml", "--objectives=cost"]
    expected, path = answer("solve", *options)["values"][0], tmp_path / "network.min"
    run("export", "dimacs", *options, "-o", path)
    assert printed_number(r"Min flow cost: (\d+)", "dimacs-solver", path) == expected
    assert printed_number(r"obj = +(\S+)", "glpsol", "--mincost", path) == expected
    run("export", "mps", *options[:2], "-o", program := tmp_path / "program.mps")
    found = printed_number(r"obj = +(\S+)", "glpsol", "--freemps", program)
    assert found == pytest.approx(answer("solve", *options[:2])["scalarized"], rel=1e-6)


@pytest.mark.filterwarnings("ignore:(?s).*Pre image was not saved")
def test_highs_and_bensolve_agree_on_several_products(tmp_path):
    example, network = Path(__file__).parents[1] / "examples/grocer", tmp_path / "lanes.csv"
    network.write_bytes((example / "lanes.csv").read_bytes())
    options = ["--nodes", example / "sites.csv", "--product-costs", example / "rates.csv"]
    expected = answer("solve", network, *options)["scalarized"]
    assert highs_value(network, options) == pytest.approx(expected, rel=1e-6)
    vertices = bensolve_vertices(network, options)
    for weights in [(1, 0.01), (1, 1), (1, 3), (0.01, 1)]:
        flags = "--method=weighted-sum", "--normalize=none", "--weights={},{}".format(*weights)
        best = np.dot(answer("solve", network, *options, *flags)["values"], weights)
        assert (vertices @ weights).min() == pytest.approx(best, rel=1e-6)


def test_highs_agrees_on_whole_flows(tmp_path):
    network = tmp_path / "network.min"
    network.write_text(run("generate", "grid", 60))
    whole, split = (answer("solve", network, *options)["scalarized"] for options in (["--whole", "--gap=0"], []))
    assert highs_value(network, ["--whole"]) == pytest.approx(whole, rel=1e-4)
    assert whole > 1.001 * split
