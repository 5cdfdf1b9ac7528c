"""How good the sweeps behind a measured line were, and which errors follow from that."""

import math
from dataclasses import dataclass

from hfmeas.core.data_kind import DataKind
from hfmeas.core.errors import Notice
from hfmeas.core.uncertainty import UNMEASURED_LOAD

# A calibration error of the stated size leaves a misfit of up to this many times that size.
_EXPECTED_MISFIT = 1.5
# The fit hides about half of an error's variance in its parameters.
_HIDDEN = math.sqrt(2)


@dataclass(frozen=True, kw_only=True)
class Quality:
    gamma_noise: float
    gamma_error: float
    gamma_noise_is_stated: bool = False
    gamma_error_is_stated: bool = False
    """If so, it stands for all systematic errors, and the defaults for drift and ends are off."""
    ends_are_stated: bool = False
    """The user gave the strays of the open or the short."""
    misfit: float = 0.0
    """As much of the misfit in S11 as the calibration may have caused."""
    misfit_profile: tuple[tuple[float, float, float], ...] = ()
    """All of the misfit, against Z0, as rows of Hz, the lossy part and the reactive part."""
    shunt_siemens: float = 0.0
    """The loss across the port, which on two-wire line is most likely a weak choke's."""
    calibration_id: str = ""
    load_tolerance: float = 0.0
    """Of the calibration's load. Zero is not known."""
    time: str = ""
    data_kind: DataKind = DataKind.NEITHER
    doubts: tuple[Notice, ...] = ()
    """The warnings about the line that hold for every use of it."""
    plane_sigmas_s: tuple[float, float] | None = None
    """Of a line that was inferred: by how much its end may lie nearer, and farther."""
    sweep_id: str = ""
    """The fingerprint of the antenna's sweep from which it was inferred."""
    stretch: float = 1.0
    """The length in use over the length that was measured."""
    sample_m: float | None = None
    """The length that was measured, if another is in use."""
    drift: float = 0.0
    """For one use of the line: how much of a season's drift lies between then and its sweeps."""
    unchanged_within: tuple[float, float, float] | None = None
    """For one use: the 95 % bounds within which a sweep shows loss, delay and Z0 unchanged."""

    @property
    def systematic(self) -> float:
        """The calibration's error. It grows smoothly with the misfit, unless it is stated as 0."""
        if self.gamma_error_is_stated:
            return math.hypot(self.gamma_error, _HIDDEN * self.misfit * self.unexplained)
        return float((self.gamma_error**4 + (_HIDDEN * self.misfit) ** 4) ** 0.25)

    @property
    def unexplained(self) -> float:
        """The share of the misfit that a stated error does not account for."""
        if not self.gamma_error_is_stated:
            return 1.0
        expected = _EXPECTED_MISFIT * self.gamma_error
        return math.sqrt(1 - (expected / self.misfit) ** 2) if 0 < expected < self.misfit else 0.0

    @property
    def exceeds_stated_errors(self) -> bool:
        expected = self.gamma_noise + _EXPECTED_MISFIT * self.gamma_error
        return self.gamma_error_is_stated and self.misfit > expected

    @property
    def doubts_shunt(self) -> bool:
        """A stated error covers a shunt that is too small to be warned of. Zero means none."""
        if not self.gamma_error_is_stated:
            return self.shunt_siemens > 0
        return self.gamma_error > 0 and any(doubt.code == "weak-choke" for doubt in self.doubts)

    @property
    def doubts_ends(self) -> bool:
        return not (self.gamma_error_is_stated or self.ends_are_stated)

    @property
    def load_bound(self) -> float:
        return self.load_tolerance or (0.0 if self.gamma_error_is_stated else UNMEASURED_LOAD)
