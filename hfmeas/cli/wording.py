"""References to fields and tasks, as flags and commands."""

from hfmeas.core.text.references import Reference

_FLAGS = dict(
    pair.split("=")
    for pair in """
    timeout_s=timeout bandwidth_hz=bandwidth calibration=cal start_hz=start stop_hz=stop at_hz=at
    impedance_ohm=z length_m=length z0_ohm=z0 expected_z0_ohm=z0 velocity_factor=vf
    velocity_factor_tolerance=vf-tolerance same_calibration=same-cal overwrite=force as_json=json
    dipole_arm_m=dipole height_m=height end_height_m=end-height wire_diameter_m=wire
    at_antenna=antenna coil_q=ql capacitor_q=qc source_ohm=source-z min_capacitance_f=min-c
    max_capacitance_f=max-c max_inductance_h=max-l max_part_voltage_v=max-part-voltage
    power_w=power source_v=source max_voltage_v=max-voltage max_current_a=max-current
    conductor_diameter_m=conductor duty_cycle=duty loss_budget_db=loss-budget
    min_length_m=min-length max_length_m=max-length step_m=step try_z0_ohm=try-z0
    meter_ohm=meter-z directivity_db=directivity forward_w=forward reflected_w=reflected
    current_a=current load_ohm=load-z open_capacitance_f=open-capacitance
    short_inductance_h=short-inductance return_loss_db=return-loss target_hz=to arm_m=arm
    reference_ohm=reference choke_ohm=choke target_ohm=target both_current_a=both
    no_calibration=no-cal full_scale_w=full-scale-power null_ohm=null duration_s=duration
    """.split()  # noqa: SIM905
)
_COMMANDS = {
    "calibrate": "cal sol",
    "infer_line": "line infer",
    "measure_line": "line measure",
    "line_loss": "line loss",
    "list_lines": "line list",
    "impedance_symmetry": "symmetry impedance",
    "read_detector": "detector read",
    "calibrate_detector": "detector cal",
    "run_station": "station run",
    "report_station": "station report",
    "compare_stations": "station compare",
    "run_plan": "run",
    "serve_page": "live",
}


def as_typed(reference: Reference) -> str:
    task = reference.task
    words = [f"hfmeas {_COMMANDS.get(task, task)}"] if task else []
    for name, example in reference.fields.items():
        flag = "-o" if name == "output" else f"--{_FLAGS.get(name, name.replace('_', '-'))}"
        is_argument = name in ("folder", "plan") or (task and name in ("sweep", "name"))
        flag = "" if is_argument else flag
        examples = example if isinstance(example, list) else [example]
        words += [flag if each is None else f"{flag} {each}".strip() for each in examples]
    return " ".join(words)
