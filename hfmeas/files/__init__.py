"""Every file format that hfmeas reads or writes."""
