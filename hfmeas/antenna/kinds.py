"""The kinds of antenna: what is cut on each, where it resonates, and how that follows a cut."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Spread:
    mean: float
    sigma: float


@dataclass(frozen=True, kw_only=True)
class Kind:
    """An arm is the wire from the feedpoint to one end, or all of `one_wire`."""

    name: str
    title: str
    wire: str = "each arm"
    """What is cut."""
    one_wire: bool = False
    first_quarters: int = 1
    """How many quarter waves an arm holds at its lowest resonance."""
    step_quarters: int = 2
    """And how many more at each of the next."""
    end_effect: Spread = Spread(0.035, 0.018)
    """By how many quarter waves a bare arm falls short of that."""
    sensitivity: Spread = Spread(0.98, 0.04)
    """−d ln f/d ln(length) of the plain wire, and the standard deviation of its logarithm."""
    slope_arms: Spread = Spread(2.0, 0.2)
    """dX/df at the coax over that of one arm, and the standard deviation of its logarithm."""
    radials: float = 0.0
    """The most that raised radials, which are not cut, add to the arm's own dX/df."""
    is_tuned_by_dip: bool = False
    """What matches it is tuned with the wire, so that the lowest SWR counts, and not X = 0."""
    has_wire_per_band: bool = False
    coil_share: float = 0.0
    """Of such antennas, those that have a coil or a trap, if the user has not said."""
    share: float = 0.0
    """Of all antennas that are trimmed: a rough guess, which the sweep and the length outweigh."""
    why_not_trimmed: str = ""

    def gain_at(self, quarters: int) -> float:
        """The sensitivity on an overtone, on which all that is not cut counts for less."""
        return float(self.sensitivity.mean ** (self.first_quarters / quarters))


# The ground changes X with frequency but hardly with length, and so moves a cut's effect a little.
_DIPOLE = Kind(name="dipole", title="a dipole", coil_share=0.15, share=0.45)
_VERTICAL = Kind(
    name="vertical",
    title="a vertical",
    wire="the wire",
    one_wire=True,
    end_effect=Spread(0.03, 0.04),
    sensitivity=Spread(0.99, 0.04),
    radials=0.75,
    slope_arms=Spread(1.1, 0.3),
    coil_share=0.3,
    share=0.02,
)

KINDS = {
    kind.name: kind
    for kind in (
        _DIPOLE,
        replace(_DIPOLE, name="doublet", title="a doublet", share=0.0),
        Kind(
            name="fan",
            title="a fan dipole",
            wire="each end of this band's leg",
            end_effect=Spread(0.025, 0.035),
            sensitivity=Spread(0.96, 0.06),
            slope_arms=Spread(3.4, 0.5),
            has_wire_per_band=True,
            share=0.08,
        ),
        Kind(
            name="trap", title="a trap dipole", has_wire_per_band=True, coil_share=1.0, share=0.12
        ),
        Kind(
            name="off-centre",
            title="an off-centre-fed dipole",
            wire="each end",
            step_quarters=1,
            end_effect=Spread(0.035, 0.035),
            sensitivity=Spread(0.98, 0.05),
            slope_arms=Spread(0.7, 0.7),
            is_tuned_by_dip=True,
            share=0.08,
        ),
        # Its counterpoise and its transformer are not cut with it.
        Kind(
            name="end-fed",
            title="an end-fed half wave",
            wire="the wire",
            one_wire=True,
            first_quarters=2,
            end_effect=Spread(0.07, 0.07),
            sensitivity=Spread(0.96, 0.05),
            slope_arms=Spread(0.7, 0.6),
            is_tuned_by_dip=True,
            coil_share=0.25,
            share=0.2,
        ),
        Kind(
            name="random-wire",
            title="a random wire",
            wire="the wire",
            one_wire=True,
            why_not_trimmed=(
                "A random wire is not meant to resonate: its tuner matches it. Only keep its "
                "length a tenth of a wave or more from each multiple of a half wave, on every band "
                "that you use."
            ),
        ),
        _VERTICAL,
        Kind(
            name="g5rv",
            title="a G5RV",
            wire="each top wire",
            sensitivity=Spread(1.0, 0.12),
            slope_arms=Spread(0.8, 0.7),
            is_tuned_by_dip=True,
            share=0.04,
        ),
        Kind(
            name="loop",
            title="a full-wave loop",
            wire="the whole loop",
            one_wire=True,
            first_quarters=4,
            step_quarters=4,
            end_effect=Spread(-0.18, 0.14),
            sensitivity=Spread(1.0, 0.05),
            slope_arms=Spread(0.4, 0.7),
            share=0.05,
        ),
        Kind(name="magnetic-loop", title="a magnetic loop", one_wire=True, is_tuned_by_dip=True),
        Kind(
            name="beam",
            title="a beam",
            why_not_trimmed=(
                "A beam's lengths set its gain and its front-to-back ratio, which no sweep shows. "
                "Check them against the maker's table, and adjust only the match or the driven "
                "element's sliding tips, at its full height."
            ),
        ),
        replace(_VERTICAL, name="whip", title="a whip", wire="the whip", coil_share=0.8, share=0.0),
    )
}
