"""What a job is given: where its sweeps come from, which feed is meant, how large errors are."""
