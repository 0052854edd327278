"""How many nurses does a walk-in clinic need? A SimPy model, from measurements to a decision.

    python examples/clinic.py [http://127.0.0.1:8000]

It needs SimPy and the client, and writes report.html. The measurements are made up, in minutes.
"""

import sys
from collections.abc import Generator
from functools import partial
from pathlib import Path

import numpy as np
import simpy

import simverdict
from simverdict import Distribution

ARRIVALS = Path(__file__).with_name("arrivals.csv")
CONSULTATIONS = Path(__file__).with_name("consultations.csv")
OPEN_MINUTES = 480
LONGEST_MEAN_WAIT = 5


def clinic(seed: int, nurses: int, gap: Distribution, consultation: Distribution) -> float:
    """One day's mean wait. A seed brings the same patients, whatever the staffing."""
    rng, env = np.random.default_rng(seed), simpy.Environment()
    staff, waits = simpy.Resource(env, nurses), []

    def visit(duration: float) -> Generator[simpy.Event, None, None]:
        arrived = env.now
        with staff.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(duration)

    def door() -> Generator[simpy.Event, None, None]:
        while env.now + (pause := gap.sample(rng)) < OPEN_MINUTES:
            yield env.timeout(pause)
            env.process(visit(consultation.sample(rng)))

    env.process(door())
    env.run()
    return float(np.mean(waits))


def main(url: str | None = None) -> None:
    with simverdict.connect(url) as sv:
        study = sv.studies.create(name="Clinic staffing")

        print("Is one rate enough for the whole day?")
        print(sv.inputs.arrivals(times=ARRIVALS, unit="minutes", study=study))

        print("\nWhich distributions describe the measurements?")
        fits = {
            "gap": sv.inputs.fit(data={"dataset": ARRIVALS, "gaps": True}),
            "consultation": sv.inputs.fit(data=CONSULTATIONS),
        }
        print(*fits.values(), sep="\n")

        print("\nHow few nurses keep the wait short?")
        designs = {f"{n} nurses": {"nurses": n} for n in range(3, 8)}
        staffing = sv.cheapest(
            partial(clinic, **{name: Distribution(fit.result.best) for name, fit in fits.items()}),
            designs,
            costs={name: design["nurses"] for name, design in designs.items()},
            at_most={"wait": LONGEST_MEAN_WAIT},
            tolerance=0.5,
            study=study,
        )
        print(staffing)

        if chosen := staffing.result.cheapest:
            print(f"\nWhat will the wait really be with {chosen}, given so few measurements?")
            print(sv.propagate(clinic, designs[chosen], inputs=fits, measure="wait", study=study))

        Path("report.html").write_text(sv.studies.report(study), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
