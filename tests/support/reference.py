"""The lines of the published reference cases, and their tolerance."""

import pytest

L600_DB_PER_100M = {
    1.9: 0.074,
    1.91: 0.074,
    3.6: 0.105,
    7.05: 0.153,
    14.15: 0.227,
    21.2: 0.284,
    29: 0.339,
}


def l600(mhz, length_m):
    return f"--z0 600 --vf 0.92 --loss {L600_DB_PER_100M[mhz]}dB/100m@{mhz}MHz --length {length_m}m"


def figure(printed):
    """A recomputed figure holds to its last digit or to 0.5 %, whichever is wider."""
    decimals = len(printed.partition(".")[2])
    return pytest.approx(float(printed), rel=0.005, abs=0.5 * 10**-decimals)


def figures(point, **printed):
    assert {key: point[key] for key in printed} == {k: figure(v) for k, v in printed.items()}
