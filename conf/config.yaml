defaults:
  - _self_
  - instance: iris
  - method: algorithm1
  - km: kmeanspp
  - h: greedy
  - refine: auto
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

output: out  # records go to <output>/runs/
seed: 0      # the first seed of a job
seeds: 1     # how many consecutive seeds a job runs
zip: null    # swept keys whose values go together, such as [instance.path,k]

# The instance's shape. null keeps the instance's own.
n: null
d: null
k: null         # a number, fewest or cheapest
size_min: null  # one number, or a list with one for each cluster
size_max: null
slack: null     # size_max = ceil(slack * n / k); 1.1 if there is no other capacity; inf for no limit
power: null     # a point costs its distance to this power; 2 unless the instance has another
facilities: null  # points puts each centre on a member of its cluster, and free lets it lie anywhere
balanced_dir: ${oc.env:HCKM_BALANCED_DIR,null}  # the published benchmark's files; null downloads them
demands_dir: ${oc.env:HCKM_DEMANDS_DIR,null}    # the same for the instances with demands
planar_dir: ${oc.env:HCKM_PLANAR_DIR,null}      # the same for the planar sets of the exact solvers
medians_dir: ${oc.env:HCKM_MEDIANS_DIR,null}    # the same for the capacitated p-median instances
embeddings_dir: ${oc.env:HCKM_EMBEDDINGS_DIR,null}  # holds MODEL/model.safetensors; null asks the Hub

time_limit: null       # seconds after which Algorithm 1 returns its best answer so far
budget: null           # seconds for which every method restarts with new seeds, keeping its best answer
timeout: 3600          # seconds after which a run is killed
memory_limit_mb: null  # resident memory at which a run is killed
threads: null          # for each run; null shares the cores between the jobs that run at once

references:
  effort: 2.0      # about the seconds for each bound on an instance; null: no bound, no strong solution
  run_effort: 0.0  # the same for the optimum in H, which each run needs; null: no measured lambdas or lemmas
  gap: null        # such as 1e-4: improve the strong solution and the bound until they are this close

objective: cost  # what a sweeper such as Optuna minimises: cost, seconds or [cost,seconds]

keep_labels: false
force: false      # run again what has finished
fail_fast: false  # stop at the first failure

hydra:
  output_subdir: null
  job:
    chdir: false
  run:
    dir: ${output}
  sweep:
    dir: ${output}/.work/hydra
    subdir: .
  help:
    app_name: hckm-run
    header: "hckm-run: run hard-capacitated k-means experiments, with one JSON record for each run."
    footer: |-
      Sweep with -m and commas, and run the same command again to resume:
        hckm-run -m instance=iris,wine km=kmeanspp,hsu km.oversampling=3 h=greedy,swap seeds=5 output=out
      Add your own options with --config-dir DIR. Hydra's flags: --hydra-help
