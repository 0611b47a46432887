#!/usr/bin/env bash
#SBATCH --job-name=w2scan-merge
# The step after the job array. Argument: FOLDER. Its log names any shard that is missing or unfinished.
set -euo pipefail
exec "${W2SCAN:-w2scan}" merge "$1"/shard-*.json --out "$1/merged.json" --force
