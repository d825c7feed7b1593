"""Checks the command against SciPy, the iapws package and the JSON Schema. FASTRECON names the command."""

import csv
import io
import json
import os
import re
import subprocess
import tempfile
import unittest
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import jsonschema
import numpy as np
import yaml
from iapws import IAPWS97
from iapws.iapws97 import _Bound_TP, _PSat_T, _TSat_P
from numpy.testing import assert_allclose
from numpy.typing import NDArray
from scipy import linalg, optimize

import simulate
from simulate import h_pt, h_px

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
SCHEMA = json.loads((ROOT / "docs/plant.schema.json").read_text())

Rows = list[dict[str, str]]
Array = NDArray[np.float64]


def read(text: str) -> Rows:
    return list(csv.DictReader(io.StringIO(text)))


def column(rows: Rows, name: str) -> Array:
    return np.array([float(row[name] or "nan") for row in rows])


def run(*args: object) -> str:
    return subprocess.run([os.environ["FASTRECON"], *map(str, args)], capture_output=True, text=True, check=True).stdout


def reconcile(data: str, plant: str, *flags: str) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data.csv").write_text(data)
        Path(folder, "plant.yaml").write_text(plant)
        return read(run("reconcile", Path(folder, "data.csv"), "--plant", Path(folder, "plant.yaml"), "-o", "-", *flags))


def example(name: str) -> tuple[str, str]:
    return (EXAMPLES / f"{name}.csv").read_text(), (EXAMPLES / f"{name}.yaml").read_text()


def evaluate(outputs: dict[str, str], points: list[tuple[float, float]]) -> Rows:
    """The outputs at each (a, b), which no equation adjusts."""
    plant = {"variables": {"a": {"sigma": 1}, "b": {"sigma": 1}, "c": {}}, "equations": ["c = a"], "outputs": outputs}
    return reconcile("a,b\n" + "".join(f"{a!r},{b!r}\n" for a, b in points), yaml.safe_dump(plant), "--each-row")


class Water(unittest.TestCase):
    def test_properties_agree_on_a_grid_and_are_empty_outside_their_regions(self) -> None:
        temperatures = [*np.linspace(0.5, 799, 61), 900, 1400, 1990, 2100, -5]
        points = [(float(p), float(t)) for p in np.geomspace(0.01, 990, 45) for t in temperatures]
        rows = evaluate({"h": "h_pt(a, b)", "s": "s_pt(a, b)", "rho": "rho_pt(a, b)"}, points)
        regions = [_Bound_TP(t + 273.15, p / 10) for p, t in points]
        self.assertEqual({1, 2, 3, 5, None}, set(regions))
        states = [IAPWS97(P=p / 10, T=t + 273.15) if region in (1, 2, 5) else None for (p, t), region in zip(points, regions)]
        for name in ("h", "s", "rho"):
            assert_allclose(column(rows, name), [getattr(state, name, np.nan) for state in states], rtol=1e-9, atol=1e-9)

    def test_the_saturation_line_agrees(self) -> None:
        points = [(float(p), x) for p in np.geomspace(0.007, 165, 40) for x in (0.0, 0.3, 1.0)]
        rows = evaluate({"h": "h_px(a, b)", "t": "t_sat(a)", "p": "p_sat(2 * a)"}, points)
        assert_allclose(column(rows, "h"), [h_px(p, x) for p, x in points], rtol=1e-9, atol=1e-8)
        assert_allclose(column(rows, "t"), [_TSat_P(p / 10) - 273.15 for p, _ in points], rtol=1e-9)
        assert_allclose(column(rows, "p"), [10 * _PSat_T(2 * p + 273.15) for p, _ in points], rtol=1e-9)


class TankFarm(unittest.TestCase):
    TAGS = ["FI-101A", "FI-101B", "FI-102", "FI-103", "FI-104", "FI-105", "FI-106", "LI-101", "LI-102"]
    NAMES = ["FI-101A", "FI-101B", "export", "transfer", "charge", "unit_a", "unit_b", "storage.stock", "day_tank.stock"]

    def solve(self, data: Rows, deleted: Sequence[int] = ()) -> tuple[Array, Array]:
        """All rows at once, in the null space of their balances. Returns the values and the deviation of the inventory."""
        y = np.column_stack([column(data, tag) for tag in self.TAGS])
        weights = 1 / np.column_stack([0.01 * np.abs(y[:, :7]) + 0.2, np.tile([10, 4], (len(y), 1))])
        weights[deleted, 3] = 0
        times = [datetime.fromisoformat(row["time"]) for row in data]
        balances: list[Array] = []
        for k in range(len(y)):
            block = np.zeros((4, *y.shape))
            block[0, k, [0, 1]] = 1, -1
            block[1, k, [4, 5, 6]] = 1, -1, -1
            if k:
                hours = (times[k] - times[k - 1]).total_seconds() / 3600
                block[2, k, [0, 2, 3, 7]], block[2, k - 1, 7] = (hours, -hours, -hours, -1), 1
                block[3, k, [3, 4, 8]], block[3, k - 1, 8] = (hours, -hours, -1), 1
            balances.extend(block.reshape(4, -1))
        basis = linalg.null_space(balances)
        gain = basis @ linalg.pinv(weights.reshape(-1, 1) * basis)
        spread = gain.reshape(*y.shape, -1)
        return (gain @ (weights * y).ravel()).reshape(y.shape), linalg.norm(spread[:, 7] + spread[:, 8], axis=1)

    def check(self, rows: Rows, expected: tuple[Array, Array]) -> None:
        assert_allclose(np.column_stack([column(rows, name) for name in self.NAMES]), expected[0], rtol=1e-7, atol=1e-5)
        assert_allclose(column(rows, "inventory.sd"), expected[1], rtol=1e-6)

    def test_least_squares_agrees(self) -> None:
        data, plant = example("tank-farm")
        self.check(reconcile(data, plant, "--method", "wls"), self.solve(read(data)))

    def test_the_default_agrees_once_its_suspect_is_left_out(self) -> None:
        data, plant = example("tank-farm")
        rows = reconcile(data, plant)
        self.assertEqual({"", "transfer"}, {row["suspects"] for row in rows})
        self.check(rows, self.solve(read(data), [k for k, row in enumerate(rows) if row["suspects"]]))


class SteamCycle(unittest.TestCase):
    @staticmethod
    def balances(v: dict[str, float]) -> Array:
        live, bled = h_pt(v["p_live"], v["t_live"]), h_pt(v["p_bleed"], v["t_bleed"])
        cond, feed = h_pt(v["p_bleed"], v["t_cond"]), h_pt(v["p_bleed"], v["t_feed"])
        wet = h_px(v["p_exhaust"], v["quality"])
        return np.array([
            v["feedwater"] - v["steam"],
            v["steam"] - v["bleed"] - v["exhaust"],
            v["exhaust"] - v["condensate"],
            (v["steam"] * live - v["bleed"] * bled - v["exhaust"] * wet) / 3600 - v["power"],
            (v["bleed"] * bled + v["condensate"] * cond - v["feedwater"] * feed) / 3600,
            (v["exhaust"] * (wet - cond) - v["cooling"] * 4.18 * (v["t_warm"] - v["t_cold"])) / 3600,
        ])

    @staticmethod
    def efficiency(v: dict[str, float]) -> float:
        return 3600 * v["power"] / (v["steam"] * (h_pt(v["p_live"], v["t_live"]) - h_pt(v["p_bleed"], v["t_feed"])))

    def test_values_and_the_deviation_of_an_output_agree(self) -> None:
        data, plant = example("steam-cycle")
        keys = yaml.safe_load(plant)["streams"] | yaml.safe_load(plant)["variables"]
        for readings, row in list(zip(read(data), reconcile(data, plant, "--method", "wls")))[::60]:
            start = np.array([float(readings[key["tag"]]) if "tag" in key else key.get("start", 85) for key in keys.values()])
            stated = [str(key.get("sigma", 0.01)) for key in keys.values()]
            sigmas = np.array([float(s[:-1]) * x / 100 if "%" in s else float(s) for s, x in zip(stated, start)])
            measured = np.array(["tag" in key for key in keys.values()], dtype=float)

            def at(function: Callable[[dict[str, float]], Any]) -> Callable[[Array], Any]:
                return lambda u: function(dict(zip(keys, start + sigmas * u)))

            best = optimize.minimize(
                lambda u: measured @ u**2, np.zeros(len(keys)), jac=lambda u: 2 * measured * u, method="SLSQP",
                constraints={"type": "eq", "fun": at(self.balances)}, options={"ftol": 1e-12, "eps": 1e-5, "maxiter": 300})
            assert_allclose([float(row[name]) for name in keys], start + sigmas * best.x, rtol=2e-6)
            assert_allclose(float(row["chi2"]), best.fun, rtol=1e-5)

            free = linalg.null_space(optimize.approx_fprime(best.x, at(self.balances), 1e-5))
            slope = optimize.approx_fprime(best.x, at(self.efficiency), 1e-5) @ free
            assert_allclose(float(row["efficiency"]), at(self.efficiency)(best.x), rtol=1e-6)
            assert_allclose(float(row["efficiency.sd"]) ** 2, slope @ linalg.solve(free.T * measured @ free, slope), rtol=1e-3)


class Examples(unittest.TestCase):
    def test_they_are_the_simulations(self) -> None:
        self.assertEqual(simulate.tank_farm(), example("tank-farm")[0])
        self.assertEqual(simulate.steam_cycle(), example("steam-cycle")[0])


class Schema(unittest.TestCase):
    def test_it_accepts_every_example_case_and_sample(self) -> None:
        jsonschema.Draft7Validator.check_schema(SCHEMA)
        texts = [path.read_text() for folder in ("examples", "tests") for path in (ROOT / folder).rglob("*.yaml")]
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            texts += re.findall(r"^```yaml\n(.*?)^```", page.read_text(), re.M | re.S)
        self.assertGreater(len(texts), 15)
        for text in texts:
            jsonschema.validate(yaml.safe_load(text), SCHEMA)

    def test_it_refuses_mistakes_as_the_command_does(self) -> None:
        sound = "streams:\n  a: {to: n, sigma: 1}\n  b: {from: n, sigma: 1}\n"
        mistakes = ["  c: {to: n, sgima: 1}", "  c: {to: n, sigma: -1}", "  c: {to: n, sigma: 1 percent}", "  c: {to: n, tag: []}",
                    "nodes: {n: {stock: {sigma: 1}}}", "nodes: {n: {stock: {sigma: 1}, per: week}}", "constants: {k: two}",
                    "equations: [a + b]", "correlations: [[a, b, 1.5]]", "correlations: [[a, b]]", "output: {y: a}", "formatVersion: 9"]
        reconcile("a,b,c\n1,1,1\n", sound)
        for mistake in mistakes:
            with self.subTest(mistake):
                self.assertRaises(jsonschema.ValidationError, jsonschema.validate, yaml.safe_load(sound + mistake), SCHEMA)
                with self.assertRaises(subprocess.CalledProcessError) as refusal:
                    reconcile("a,b,c\n1,1,1\n", sound + mistake)
                self.assertIn("line 4:", refusal.exception.stderr)
