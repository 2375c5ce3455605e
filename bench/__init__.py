"""The benchmark. Every figure is compared with another from the same run."""
