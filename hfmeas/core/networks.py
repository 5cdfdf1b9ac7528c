"""Knows a `skrf.Network` when it meets one, without the time that importing scikit-rf takes."""

import os
import sys
from typing import Any, Protocol, TypeGuard

import numpy as np

from .data_kind import SIMULATED_FILE
from .errors import InputError


class Frequency(Protocol):
    """A `skrf.Frequency`. scikit-rf publishes no types, so these name what is read of it."""

    @property
    def f(self) -> Any: ...


class Network(Frequency, Protocol):
    """A `skrf.Network`."""

    s: Any
    z0: Any
    name: Any
    comments: Any

    @property
    def nports(self) -> int: ...

    def copy(self) -> "Network": ...

    def renormalize(self, z_new: Any) -> None: ...


def is_network(given: object) -> TypeGuard[Network]:
    return _is_of_skrf(given, "Network")


def is_frequency(given: object) -> TypeGuard[Frequency]:
    return _is_of_skrf(given, "Frequency")


def _is_of_skrf(given: object, name: str) -> bool:
    # Whoever holds one of its objects has imported it.
    return isinstance(given, getattr(sys.modules.get("skrf"), name, ()))


def check_network(network: Network) -> None:
    """Refuses one that is empty, has over two ports, or has no usable reference impedance."""
    name = network_name(network)
    if not len(network.f) or not np.size(getattr(network, "s", ())):
        raise InputError(f"{name} is empty: it needs frequencies and S-parameters.")
    if len(network.f) != len(network.s):
        raise InputError(f"{name} has {len(network.s)} values for {len(network.f)} frequencies.")
    if network.nports > 2:
        raise InputError(
            f"{name} has {network.nports} ports. Pick one or two, as with network.subnetwork([0])."
        )
    if not np.all(np.isfinite(network.z0) & (network.z0.real > 0)):
        raise InputError(f"{name} needs a z0 whose real part is positive.")


def network_name(network: Network) -> str:
    return f"The network {network.name}" if network.name else "The network"


def is_simulated(network: Network) -> bool:
    return SIMULATED_FILE in (network.comments or "")


def against_one_resistance(network: Network) -> tuple[Any, float]:
    """The S-matrices, and their reference: the network's own if it is one real value, else 50 Ω."""
    reference = complex(network.z0[0, 0])
    if not reference.imag and np.all(network.z0 == reference):
        return network.s, reference.real
    if not np.all(np.isfinite(network.s)):
        raise InputError(f"{network_name(network)} holds a value that is not a finite number.")
    network = network.copy()
    network.renormalize(50.0)
    return network.s, 50.0


def new_network(frequency_hz: Any, s: Any, reference_ohm: float, *, simulated: bool) -> Any:
    import skrf

    frequency = skrf.Frequency.from_f(frequency_hz, unit="Hz")
    network = skrf.Network(frequency=frequency, s=s, z0=reference_ohm)
    if simulated:
        network.comments = SIMULATED_FILE
    return network


def wrong_kind(
    given: object, name: str, wanted: str, *, reader: str = "", hint: str = ""
) -> InputError:
    """For the argument `name`. `reader` is the function that reads such a thing from a file."""
    if reader and isinstance(given, str | os.PathLike):
        hint = f"Read a file with hfmeas.{reader}(path)."
    kind = "None" if given is None else type(given).__name__
    return InputError(f"`{name}` must be {wanted}, not {kind}. {hint}".rstrip())
