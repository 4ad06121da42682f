#!/usr/bin/env bash
#SBATCH --job-name=farreach-merge
# Merges the shards' results; `submit` starts it. It fails when a result is missing.
set -uo pipefail
shards=$1 folder=$2

rm -f "$folder/merging.jsonl"
"$FARREACH" batch --merge "$folder"/shard-*-of-"$shards".jsonl --output "$folder/merging.jsonl"
[[ -s $folder/merging.jsonl ]] && mv "$folder/merging.jsonl" "$folder/results.jsonl"
