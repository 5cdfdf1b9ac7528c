"""From sweeps of known standards to corrections and line parameters. No I/O."""
