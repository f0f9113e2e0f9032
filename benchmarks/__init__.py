"""Speed, as ratios to baselines measured in the same run. `scripts/bench` runs them; docs/performance.md explains."""

BENCHMARKS: tuple[str, ...] = (
    # Each is a module here, with `measure() -> Iterator[Figure]`.
    "throughput",
    "crowd",
    "scoring",
    "printing",
    "tables",
    "registry",
)
