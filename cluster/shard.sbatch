#!/usr/bin/env bash
#SBATCH --job-name=w2scan
#SBATCH --requeue
# One task of the job array that submit.sh makes. Arguments: FOLDER COUNT, then the flags of `w2scan simulate`.
# A task that is queued again, or submitted again, carries on from its file.
set -euo pipefail
folder=$1 count=$2
shift 2

# A node with no card must fail, and not crawl on a software adapter. The user's own flags take the place of these.
flags=("$@")
[[ " $* " == *\ --backend[\ =]* ]] || flags+=(--backend card)
[[ " $* " == *\ --workers[\ =]* ]] || flags+=(--workers "${SLURM_CPUS_PER_TASK:-1}")

# With exec, Slurm's SIGTERM at the time limit reaches w2scan, which saves and ends.
exec "${W2SCAN:-w2scan}" simulate "${flags[@]}" \
  --shard "$SLURM_ARRAY_TASK_ID/$count" --out "$folder/shard-$SLURM_ARRAY_TASK_ID.json" --resume
