"""The isolated process in which a run is made, and the job's hold on it."""
