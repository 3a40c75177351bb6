"""From a command's overrides to Hydra's jobs, and from each job to its records."""
