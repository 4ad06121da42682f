#!/usr/bin/env bash
#SBATCH --job-name=farreach
#SBATCH --cpus-per-task=2
#SBATCH --requeue
#SBATCH --open-mode=append
# One shard of a batch; `submit` starts it. After a requeue it continues where it stopped.
set -uo pipefail
shards=$1 folder=$2
shift 2

"$FARREACH" batch --shard "$SLURM_ARRAY_TASK_ID/$shards" --resume \
    --output "$folder/shard-$SLURM_ARRAY_TASK_ID-of-$shards.jsonl" "$@"
status=$?
# A verdict is not a failure of the job.
((status == 5 || status == 10)) || exit "$status"
