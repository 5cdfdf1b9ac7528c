"""What the tables of provocations are made with."""

import numpy as np
from stations.analyzer import gaussian, reflection
from stations.lines import input_ohm, path_abcd

import hfmeas
from support.sweeps import HF


class Provocations(dict):
    """From a code to a command line that raises it, or to a function that does.

    A function's parameters are fixtures. It returns a command line to run, or what carries the
    code (a result, or the JSON of one), or else it raises the error. Each has an empty folder.
    """

    def of(self, code):
        def register(function):
            assert code not in self, code
            self[code] = function
            return function

        return register


def read_through(parts, load_ohm, grid=HF, noise=7e-4):
    """What an analyzer reads of a load behind the studies' cables, which share no code with us."""
    ohm = np.broadcast_to(load_ohm, grid.shape).astype(complex)
    ohm = input_ohm(path_abcd(parts, grid), ohm) if parts else ohm
    noises = gaussian(np.random.default_rng(1), noise, len(grid))
    return hfmeas.Sweep(grid, reflection(ohm) + noises)


def stored(sweep, name="a.s1p"):
    hfmeas.write_sweep(sweep, name, overwrite=True)
    return name
