# Your own table: instance=file instance.path=points.csv k=5
_target_: hckm_experiments.instances.real.file
path: ???
columns: null  # a list of column names, or null to choose as `hckm cluster` does
k: null
demand: null   # the column that counts against the limits; a .vrp file brings its own
weight: null   # the column that multiplies each row's cost
# As for `hckm cluster`; null means that it is detected.
delimiter: null
decimal: null
encoding: null
header: null
sheet: null
