"""Writes examples/tank-farm.csv and examples/steam-cycle.csv. Run it from the repository's root."""

import math
import random
from datetime import datetime, timedelta
from pathlib import Path

from iapws import IAPWS97


def h_pt(bar: float, celsius: float) -> float:
    return float(IAPWS97(P=bar / 10, T=celsius + 273.15).h)


def h_px(bar: float, quality: float) -> float:
    return float(IAPWS97(P=bar / 10, x=quality).h)


def as_csv(rows: list[tuple[datetime, dict[str, float]]]) -> str:
    lines = [",".join([time.isoformat(), *(f"{value:.6g}" for value in cells.values())]) for time, cells in rows]
    return "\n".join([",".join(["time", *rows[0][1]]), *lines, ""])


def tank_farm() -> str:
    """Six weeks, read five times a working day. The transfer meter reads 8 t/h high from 18 to 27 March."""
    noise = random.Random(1)
    days = [datetime(2026, 3, 2) + timedelta(days=day) for day in range(42) if day % 7 < 5]
    times = [day + timedelta(hours=hour) for day in days for hour in (2, 6, 12, 16, 22)]
    storage, day_tank, rows = 20000.0, 2500.0, []
    for k, time in enumerate(times):
        hours = (time - times[k - 1]).total_seconds() / 3600 if k else 0
        unit_a, unit_b = 70 + 8 * math.sin(k / 9), 45 + 5 * math.sin(k / 14)
        charge, export = unit_a + unit_b, 150 if k % 25 in (11, 12) else 0
        transfer = charge + 12 * math.sin(k / 3)
        crude = 125 + 25 * math.sin(k / 5)
        storage += hours * (crude - export - transfer)
        day_tank += hours * (transfer - charge)
        flows = {"FI-101A": crude, "FI-101B": crude, "FI-102": export, "FI-103": transfer, "FI-104": charge,
                 "FI-105": unit_a, "FI-106": unit_b}
        cells = {tag: noise.gauss(flow, 0.01 * flow + 0.2) for tag, flow in flows.items()}
        cells["FI-103"] += 8 if datetime(2026, 3, 18) <= time < datetime(2026, 3, 28) else 0
        rows.append((time, cells | {"LI-101": noise.gauss(storage, 10), "LI-102": noise.gauss(day_tank, 4)}))
    return as_csv(rows)


def steam_cycle() -> str:
    """Ten days of hours. The steam meter reads 2.5 t/h high from 6 March on."""
    noise = random.Random(2)
    rows = []
    for hour in range(240):
        steam = 100 + 6 * math.sin(2 * math.pi * hour / 24)
        p_live, t_live, p_bleed, t_bleed, p_exhaust, t_cond, t_feed, quality = 60, 480, 6, 220, 0.08, 40, 140, 0.9
        live, bled, cond, feed = h_pt(p_live, t_live), h_pt(p_bleed, t_bleed), h_pt(p_bleed, t_cond), h_pt(p_bleed, t_feed)
        bleed = steam * (feed - cond) / (bled - cond)
        exhaust, wet = steam - bleed, h_px(p_exhaust, quality)
        power = (steam * live - bleed * bled - exhaust * wet) / 3600
        cooling, t_cold = 4400, 22 + 2 * math.sin(hour / 30)
        t_warm = t_cold + exhaust * (wet - cond) / (cooling * 4.18)
        truth = {
            "FI-201": (steam, 0.01 * steam), "FI-202": (bleed, 0.02 * bleed), "FI-203": (exhaust, 0.01 * exhaust),
            "FI-204": (steam, 0.007 * steam), "FI-205": (cooling, 0.02 * cooling), "PI-201": (p_live, 0.3),
            "PI-202": (p_bleed, 0.05), "PI-203": (p_exhaust, 0.002), "TI-201": (t_live, 2), "TI-202": (t_bleed, 1.5),
            "TI-203": (t_cond, 0.5), "TI-204": (t_feed, 0.7), "TI-205": (t_cold, 0.1), "TI-206": (t_warm, 0.1),
            "JI-201": (power, 0.005 * power),
        }
        cells = {tag: noise.gauss(value, sigma) for tag, (value, sigma) in truth.items()}
        cells["FI-201"] += 2.5 if hour >= 96 else 0
        rows.append((datetime(2026, 3, 2) + timedelta(hours=hour), cells))
    return as_csv(rows)


if __name__ == "__main__":
    Path("examples/tank-farm.csv").write_text(tank_farm())
    Path("examples/steam-cycle.csv").write_text(steam_cycle())
