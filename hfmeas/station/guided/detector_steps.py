"""The guided steps of a detector's calibration."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hfmeas.calibration.detector.observations import Observation, StepKind
from hfmeas.calibration.detector.swept import covers, swept_load
from hfmeas.core.errors import InputError
from hfmeas.core.samples import Sample
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref
from hfmeas.core.units import POWER, format_frequency, format_span
from hfmeas.drivers.detectors.base import Detector

if TYPE_CHECKING:
    from hfmeas.sim_instruments.bench import SimulatedBench

DEFAULT_POWERS_W = (0.5, 2.0, 5.0, 20.0, 100.0)
DEFAULT_FREQUENCIES_HZ = (7.1e6, 1.9e6, 28.5e6)

_OBSERVE_S = 0.4
_MOST_ATTEMPTS = 5
_MOST_W_UNMATCHED = 20.0
_STEPS: dict[StepKind, tuple[str, str]] = {
    "zero": ("dummy", "Connect the {ohm:g} ohm dummy load to the bridge's output."),
    "matched": ("dummy", "With the {ohm:g} ohm dummy load on the output,"),
    "reversed": (
        "dummy-reversed",
        "With the bridge turned ROUND, and the dummy load on its input,",
    ),
    "mismatched": ("dummy-mismatched", "With the bridge as usual, and a {ohm:g} ohm load,"),
    "reflecting": ("cal-open", "With the output OPEN or shorted, if the transmitter can bear it,"),
    "swept": ("cal-load", "With the analyzer OFF it, and the load of {name} on the output,"),
}


def calibration_steps(
    powers_w: Sequence[float], frequencies_hz: Sequence[float], load_ohm: float, other_ohm: float
) -> list[Observation]:
    """Ordered for the fewest changes of connection. The first frequency gets every power."""
    main_hz, top_w = frequencies_hz[0], max(powers_w)
    gentle_w = min(top_w, _MOST_W_UNMATCHED)
    plan: list[tuple[StepKind, float, float]] = [("zero", 0.0, 0.0)]
    plan += [("matched", main_hz, watts) for watts in sorted(set(powers_w))]
    plan += [("matched", hz, top_w) for hz in frequencies_hz[1:]]
    plan += [("reversed", main_hz, watts) for watts in sorted(set(powers_w))]
    plan += [("mismatched", main_hz, gentle_w)]
    plan += [("reflecting", hz, gentle_w) for hz in frequencies_hz]
    return [
        Observation(
            kind=kind,
            forward=0.0,
            reflected=0.0,
            frequency_hz=hz,
            power_w=watts,
            load_ohm=other_ohm if kind == "mismatched" else load_ohm,
        )
        for kind, hz, watts in plan
    ]


def swept_steps(
    sweeps: Sequence[Sweep], frequencies_hz: Sequence[float], power_w: float, null_ohm: float
) -> list[Observation]:
    """Each load, at every frequency that its sweep covers."""
    steps = []
    for sweep in sweeps:
        covered_hz = [hz for hz in frequencies_hz if covers(sweep, hz)]
        if not covered_hz:
            span = format_span(sweep.frequency_hz[0], sweep.frequency_hz[-1])
            raise InputError(
                f"{sweep.provenance.source} ({span}) covers none of the calibration's "
                f"frequencies. Name them with {ref('at_hz')}.",
                code="outside-sweep-span",
            )
        steps += [
            Observation(
                kind="swept",
                forward=0.0,
                reflected=0.0,
                frequency_hz=hz,
                power_w=power_w,
                swept=swept_load(sweep, hz, null_ohm),
            )
            for hz in covered_hz
        ]
    return steps


def observe(
    detector: Detector,
    step: Observation,
    ask: Callable[[str], str],
    bench: SimulatedBench | None,
) -> Observation | None:
    """The user keys the transmitter; the program never does. None if the step is skipped."""
    name = step.swept.name if step.swept else ""
    question = _STEPS[step.kind][1].format(ohm=step.load_ohm, name=name) + (
        " Do not transmit. Press Enter."
        if step.kind == "zero"
        else f" send a carrier of {step.power_w:g} W on {format_frequency(step.frequency_hz)}. "
        "Press Enter, or type the watts you measure, or s to skip. Unkey before changing anything."
    )
    problem = ""
    for _ in range(_MOST_ATTEMPTS):
        answer = ""
        if bench is None:
            answer = ask(problem + question)
        else:
            _set_up(bench, step, detector)
        if answer == "s" and step.kind != "zero":
            return None
        try:
            power_w = POWER.parse(answer) if answer and step.kind != "zero" else step.power_w
        except InputError as error:
            problem = f"{error} "
            continue
        detector.catch_up()
        samples = detector.samples(_OBSERVE_S)
        values = np.array([sample.channels[:2] for sample in samples])
        strongest = values[:, values.mean(axis=0).argmax()]
        if any(sample.over_range for sample in samples):
            problem = "That was over the detector's range. "
        elif np.ptp(strongest) > 0.05 * strongest.mean() + 0.005:
            problem = "The level was not steady. "
        else:
            return _with_means(replace(step, power_w=power_w), samples)
    raise InputError(f"{problem}The step {step.kind!r} could not be measured.")


def _set_up(bench: SimulatedBench, step: Observation, detector: Detector) -> None:
    """The simulator plays the operator, and connects a load that is just as it was swept."""
    if step.swept:
        bench.transmit(0)
        detector.catch_up()
        detector.samples(0)
        load = {"cal_load_ohm": complex(step.swept.r_ohm, step.swept.x_ohm)}
        bench.description = bench.description.model_copy(update=load)
    bench.connect(_STEPS[step.kind][0])
    bench.transmit(step.power_w, step.frequency_hz)


def _with_means(step: Observation, samples: Sequence[Sample]) -> Observation:
    width = min(len(sample.channels) for sample in samples)
    values = np.array([sample.channels[:width] for sample in samples])
    forward, reflected, *wires = values.mean(axis=0).tolist()
    turned = [sample for sample in samples if sample.quadrature is not None]
    # Where most samples are alike, there is too little noise to resolve a part of a step.
    is_dithered = np.unique(values[:, 1], return_counts=True)[1].max() < 0.7 * len(values)
    return replace(
        step,
        forward=forward,
        reflected=reflected,
        wire=wires[0] if wires else None,
        quadrature=float(np.mean(np.array([s.quadrature for s in turned]))) if turned else None,
        quadrature_hz=turned[0].quadrature_hz if turned else None,
        reflected_error=float(values[:, 1].std() / len(values) ** 0.5) if is_dithered else None,
    )
