#!/bin/sh
#SBATCH --job-name=rbf
#SBATCH --array=1-8
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=01:00:00
#SBATCH --output=rbf-%A-%a.log

# One shard of `rbf stack` for each task of the array. The arguments are those of `rbf stack`:
#
#   job=$(sbatch --parsable stack.sbatch night -o result)
#   job=$(sbatch --parsable --dependency="afterok:${job%%;*}" stack.sbatch night -o result)
#   sbatch --dependency="afterok:${job%%;*}" --wrap 'rbf stack night -o result'
#
# Flags given to sbatch override the lines above. `rbf` must be on the PATH, and the folders shared by all nodes.
set -u

count=${SLURM_ARRAY_TASK_COUNT:?submit this script with sbatch}
if [ $((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1)) -ne "$count" ]; then
  echo 'stack.sbatch: the array has gaps, so frames would be left out. Give one range, such as --array=1-8.' >&2
  exit 2
fi
shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))

rbf stack --shard "$shard/$count" --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
status=$?

# 1 means that some frames were refused and the rest done. The next job must still run.
[ "$status" -eq 1 ] || exit "$status"
