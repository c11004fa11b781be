#!/bin/sh
# A pilot worker: it takes tasks of the campaigns at or under ROOT until it is idle or its job ends.
#
#     sbatch --array=1-100%20 infra/slurm/worker.sbatch ROOT [flags of quench worker]
#
# That keeps 20 jobs going, and each that ends makes room for the next. Options on sbatch's command line override
# those below. The job inherits your environment, so Temporal's and AWS's variables reach the worker.
# QUENCH names the binary if it is not on PATH.
#
#SBATCH --job-name=quench
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --output=quench-%j.log
#
# A preempted job goes back to the queue, and keeps its log.
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Slurm before 23.02 does not tell a job its deadline, so ask for a warning. The worker saves checkpoints and exits.
#SBATCH --signal=B:TERM@60

set -eu

if [ $# -eq 0 ]; then
    echo "usage: sbatch worker.sbatch ROOT [flags of quench worker]" >&2
    exit 2
fi
root=$1
shift

# Without exec, the warning would end this shell and never reach the worker.
exec "${QUENCH:-quench}" worker --store "$root" --workers "${SLURM_CPUS_ON_NODE:?submit this script with sbatch}" --idle-exit 3m "$@"
