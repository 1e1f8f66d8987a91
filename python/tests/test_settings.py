import numpy as np
import pandas as pd
import pytest

import flowfront
from flowfront import SettingError, Settings


def test_every_keyword_sets_its_key():
    toml = """
        front = { points = 5, tolerance = 0.1 }
        run = { threads = 1, time_limit = 9, memory_limit = "2GiB" }
        ipm = { gap = 1e-7, max_iterations = 50, stop_at_limit = true }
        newton = { solver = "direct", preconditioner = "tree", every_stage = true }
        sifting = { enabled = true, arcs_per_node = 2 }
        [preferences]
        method = "lexicographic"
        weights = [1, 2]
        reference = { 'CO2, "kg"' = -5 }
        rho = 0.1
        normalize = "none"
        order = ["a, b"]
        maximize = ["é"]
        limits = { "a.b" = 4 }
        weight_list = [[1, 0], [0, 1]]
        reference_list = [{ a = 1 }, { a = 2 }]
        vertex = false
        imbalance = "ship-most"
        whole = false
    """
    options = {
        "method": "lexicographic",
        "weights": np.array([1, 2]),
        "reference": pd.Series({'CO2, "kg"': -5}),
        "rho": np.float64(0.1),
        "normalize": "none",
        "order": ("a, b",),
        "maximize": "é",
        "limits": {"a.b": np.int32(4)},
        "weight_list": np.eye(2),
        "reference_list": pd.DataFrame({"a": [1, 2]}),
        "vertex": False,
        "imbalance": "ship-most",
        "whole": False,
        "points": 5,
        "tolerance": 0.1,
        "threads": 1,
        "time_limit": 9,
        "memory_limit": 2 << 30,
        "gap": 1e-7,
        "max_iterations": 50,
        "newton": "direct",
        "preconditioner": "tree",
        "sifting": True,
        "arcs_per_node": 2,
    }
    assert options.keys() == flowfront.Options.__annotations__.keys()
    settings = Settings(**options)
    assert settings == Settings.from_toml(toml) == Settings(settings.to_dict()) == eval(repr(settings))
    assert settings != Settings()


def test_keywords_beat_the_file(root, two_routes):
    settings = Settings.from_file(root / "config/paper.toml").replace(order=["co2"], weight_list=[[1, 1]])
    solution = flowfront.solve(two_routes, settings, method="weighted-sum", weights=[1, 0])
    assert solution.flows.tolist() == [10, 0]
    assert solution.settings.to_dict()["preferences"]["normalize"] == "none"
    assert settings.to_dict()["preferences"]["order"] == ["co2"]


@pytest.mark.parametrize(
    ("tables", "options", "key"),
    [
        ({}, {"wieghts": [1, 2]}, "wieghts"),
        ({}, {"weights": [1, -2]}, "preferences.weights"),
        ({}, {"weights": [1, 2, 3]}, "preferences.weights"),
        ({}, {"rho": float("nan")}, "preferences.rho"),
        ({}, {"threads": 1.5}, "run.threads"),
        ({}, {"gap": object()}, "ipm.gap"),
        ({}, {"newton": "fast"}, "newton.solver"),
        ({}, {"method": "weighted-sum", "order": ["co2"]}, "order"),
        ({"ipm": {"speed": 1}}, {}, "ipm.speed"),
    ],
)
def test_a_bad_setting_is_named(two_routes, tables, options, key):
    with pytest.raises(SettingError) as caught:
        flowfront.solve(two_routes, Settings(tables, **options))
    assert caught.value.key == key


def test_too_little_memory_is_refused(random_network):
    with pytest.raises(flowfront.MemoryLimitError) as caught:
        flowfront.solve(random_network(1), memory_limit=100)
    assert caught.value.needed > caught.value.limit == 100


def test_a_study_file_names_its_network(example, freight):
    study = Settings.from_file(example / "study.toml")
    assert flowfront.read_network(study) == freight
    assert flowfront.solve(freight, study).limits["binding"].all()
    with pytest.raises(SettingError, match=r"input\.network"):
        flowfront.read_network(Settings())


def test_node_tables_may_be_a_list(tmp_path):
    files = {"arcs": "from,to,cost\na,b,2\n", "plants": "node,supply\na,3\n", "shops": "node,demand\nb,3\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    network = flowfront.read(tmp_path / "arcs", nodes=[tmp_path / "plants", tmp_path / "shops"])
    assert flowfront.solve(network).values["cost"] == 6
