"""The least that a scikit-rf user would write to take a line out of a sweep."""

import sys

import numpy as np
import skrf

shack = skrf.Network(sys.argv[1])
gamma = 3e-4 * np.sqrt(shack.f / 3.6e6) + 2j * np.pi * shack.f / (0.91 * 299_792_458)
medium = skrf.media.DefinedGammaZ0(shack.frequency, z0_port=50, z0=450, gamma=gamma)
print((medium.line(18, "m").inv ** shack).z[0, 0, 0])
