"""Where jobs wait and run: on this machine, or on SLURM."""
