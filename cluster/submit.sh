#!/usr/bin/env bash
# Spreads one experiment over a Slurm job array, and merges the shards when all have ended.
# Usage: submit.sh FOLDER COUNT [flags of w2scan simulate]
# SHARD_OPTIONS holds more options for the array's sbatch, and W2SCAN the command if it is not on the PATH.
set -euo pipefail
if [[ $# -lt 3 || ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 FOLDER COUNT [flags of w2scan simulate]" >&2
  exit 2
fi
here=$(dirname "$0") folder=$1 count=$2
shift 2
read -ra options <<<"${SHARD_OPTIONS:-}"

# Task numbers run from 0, and must stay below the site's MaxArraySize.
most=$(scontrol show config 2>/dev/null | awk '$1 == "MaxArraySize" { print $3 }') || most=
if [[ $most =~ ^[0-9]+$ ]] && ((count > most)); then
  echo "$0: $count shards are more than this site's MaxArraySize of $most: use at most $most, with more cores each" >&2
  exit 2
fi
mkdir -p "$folder"

array=$(sbatch --parsable --array="0-$((count - 1))" --output="$folder/shard-%a.log" --open-mode=append \
  ${options[@]+"${options[@]}"} "$here/shard.sbatch" "$folder" "$count" "$@")
array=${array%%;*}
# afterany, so that what did finish is merged even if a shard failed.
merge=$(sbatch --parsable --dependency="afterany:$array" --output="$folder/merge.log" "$here/merge.sbatch" "$folder")
echo "job $array runs $count shards; job ${merge%%;*} then writes $folder/merged.json"
