"""The formats that hfmeas defines, and must open for ever."""
