"""A walk-in clinic in SimPy, studied from end to end through Simverdict's HTTP API.

With numpy and SimPy, and the service running:  python examples/clinic.py [http://localhost:8000]
The measurements in consultations.csv and the waits below are made up for this example.
"""

import json
import os
import sys
import urllib.request
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np
import simpy

SERVICE = sys.argv[1] if len(sys.argv) > 1 else "http://localhost:8000"
ARRIVAL_GAP = 4.0  # minutes
NURSES_TODAY = 4
OBSERVED_MEAN_WAIT = 4.1
NURSE_COST = 1.0  # in minutes of mean waiting
PATIENTS = 3_000


def post(route: str, body: dict[str, Any] | bytes) -> Any:
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    key = os.environ.get("SIMVERDICT_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    with urllib.request.urlopen(
        urllib.request.Request(f"{SERVICE}/v1/{route}", data, headers)
    ) as reply:
        return json.load(reply)


def ask(route: str, study: str, **body: Any) -> Any:
    """Keeps the answer in the study, and says what it found."""
    answer = post(f"{route}?study={study}", body)
    print(f"{route}: {answer['summary']}")
    return answer["result"]


def simulate(nurses: int, consultations: list[float], seed: int) -> list[float]:
    """Each patient's wait. One seed brings the same patients, whatever the staffing."""
    env, gaps = (
        simpy.Environment(),
        np.random.default_rng(seed).exponential(ARRIVAL_GAP, len(consultations)),
    )
    staff, waits = simpy.Resource(env, nurses), []

    def visit(arrival: float, duration: float) -> Generator[simpy.Event, None, None]:
        yield env.timeout(arrival)
        with staff.request() as turn:
            yield turn
            waits.append(env.now - arrival)
            yield env.timeout(duration)

    for arrival, duration in zip(np.cumsum(gaps).tolist(), consultations, strict=True):
        env.process(visit(arrival, duration))
    env.run()
    return waits


def main() -> None:
    study = post("studies", {"name": "Clinic staffing"})["id"]

    measured = post("datasets", Path(__file__).with_name("consultations.csv").read_bytes())["id"]
    model = {
        "type": "iid",
        "distribution": ask("inputs/fit", study, data={"dataset": measured})["best"],
    }

    def run(nurses: int, seed: int) -> list[float]:
        durations = post("inputs/generate", {"model": model, "n": PATIENTS, "seed": 1_000 + seed})
        return simulate(nurses, durations["result"]["values"], seed)

    pilots = [run(NURSES_TODAY, seed) for seed in range(500, 510)]
    warmup = int(ask("outputs/warmup", study, runs=pilots)["warmup"])

    def mean_wait(nurses: int, seed: int) -> float:
        return float(np.mean(run(nurses, seed)[warmup:]))

    waits: list[float] = []
    plan = {"total": 5, "verdict": "more_needed"}
    while plan["verdict"] != "enough":
        waits += [mean_wait(NURSES_TODAY, seed) for seed in range(len(waits), plan["total"])]
        plan = post("planning/replications", {"data": waits, "relative_precision": 0.1})["result"]
    ask("planning/replications", study, data=waits, relative_precision=0.1)
    ask("validation/accuracy", study, model=waits, system=OBSERVED_MEAN_WAIT, tolerance=1)

    costs: dict[int, list[float]] = {4: [], 5: [], 6: [], 7: []}
    while True:
        systems = [{"name": str(nurses), "data": data} for nurses, data in costs.items()]
        question = {"systems": systems, "goal": "min", "indifference": 0.2}
        step = post("comparisons/sequential", question)["result"]
        if step["verdict"] == "selected":
            break
        for each in step["next"]:
            nurses, done = int(each["name"]), len(costs[int(each["name"])])
            seeds = range(done, done + each["replications"])
            costs[nurses] += [mean_wait(nurses, seed) + NURSE_COST * nurses for seed in seeds]
    best = ask("comparisons/sequential", study, **question)["best"]
    print(f"Staff {best} nurses. The report is at {SERVICE}/v1/studies/{study}/report")


if __name__ == "__main__":
    main()
