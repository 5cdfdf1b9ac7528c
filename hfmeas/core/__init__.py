"""What every floor shares: sweeps, tables, units, bands, errors and uncertainty."""
