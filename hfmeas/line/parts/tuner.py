"""A tuner out in the feed, which matches whatever lies beyond it."""

from dataclasses import dataclass

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.errors import InputError
from hfmeas.core.text.references import ref, task_ref
from hfmeas.line.base import Abcd, Part
from hfmeas.line.nominal.datasheet import require_positive


@dataclass(frozen=True, kw_only=True)
class AntennaTuner(Part):
    """The L network of least loss that shows `input_ohm` to the shack, at each frequency."""

    input_ohm: float = 50.0
    coil_q: float = 100.0
    capacitor_q: float = 500.0

    def __post_init__(self) -> None:
        require_positive(**vars(self))

    @property
    def name(self) -> str:
        return f"L tuner to {self.input_ohm:g} ohm, Q {self.coil_q:g} and {self.capacitor_q:g}"

    def abcd_at(self, frequency_hz: Floats) -> Abcd:
        raise InputError(
            "A tuner's setting follows from the antenna, so `tuner` works only in "
            f"{task_ref('predict')}. Here, give its parts as they are set, like "
            f"{ref(line=['shunt:470pF', 'series:12uH'])}."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class SetTuner(Part):
    """A tuner as it was set at each of a sweep's frequencies, for use at those alone."""

    name: str
    frequency_hz: Floats
    abcd: Abcd

    def abcd_at(self, frequency_hz: Floats) -> Abcd:
        places = np.searchsorted(self.frequency_hz, frequency_hz)
        return Abcd(*(element[places] for element in self.abcd))
