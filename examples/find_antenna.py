"""Measure a feedline, then the antenna behind it. Usage: find_antenna.py [ADDRESS]"""

import sys

import hfmeas

address = sys.argv[1] if len(sys.argv) > 1 else "sim:nanovna-h4"
bench = hfmeas.SimulatedBench()

sweeps = {}
with hfmeas.open_analyzer(address, bench=bench) as analyzer:
    for far_end in ("open", "short", "antenna"):
        if address.startswith("sim:"):
            bench.connect(far_end)
        else:
            input(f"Discharge the line, put the {far_end} at its far end, and press Enter.")
        sweeps[far_end] = analyzer.sweep(start_hz=1.8e6, stop_hz=30e6)

measured = hfmeas.measure_line(open=sweeps["open"], short=sweeps["short"])
result = hfmeas.feedpoint(sweeps["antenna"], measured.line, power_w=100)

print(f"Z0 {measured.z0_ohm:.0f} ohm, delay {measured.delay_s * 1e9:.1f} ns")
for resonance in result.resonances:
    print(f"{resonance.kind} resonance at {resonance.frequency_hz / 1e6:.2f} MHz")
for notice in measured.warnings + result.warnings:
    print(f"warning: {notice.message}")
