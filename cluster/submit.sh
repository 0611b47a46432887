#!/usr/bin/env bash
# Spreads one experiment over a Slurm job array, and merges the shards when all have ended.
# Usage: submit.sh FOLDER COUNT [flags of w2scan simulate]
# Each shard needs a hardware GPU, unless those flags name another back end, such as --backend cpu.
# SHARD_OPTIONS holds more options for the array's sbatch, and W2SCAN the command if it is not on the PATH.
set -euo pipefail
if [[ $# -lt 3 || ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 FOLDER COUNT [flags of w2scan simulate]" >&2
  exit 2
fi
here=$(dirname "$0") folder=$1 count=$2
shift 2
read -ra options <<<"${SHARD_OPTIONS:-}"

# The merge is charged and queued as the shards are, and must run on their cluster to wait for them. It needs none of
# their cores, cards or time.
shared=() clusters=()
for ((i = 0; i < ${#options[@]}; i++)); do
  case ${options[i]} in
  -[ApqM] | --account | --partition | --qos | --cluster | --clusters | --reservation | --wckey)
    option=("${options[i]}" "${options[i + 1]:-}")
    i=$((i + 1))
    ;;
  -[ApqM]?* | --account=* | --partition=* | --qos=* | --cluster=* | --clusters=* | --reservation=* | --wckey=*)
    option=("${options[i]}")
    ;;
  *) continue ;;
  esac
  case ${option[0]} in
  -M* | --cluster*) clusters=("${option[@]}") ;;
  *) shared+=("${option[@]}") ;;
  esac
done

# Task numbers run from 0, and must stay below the site's MaxArraySize.
most=$(scontrol ${clusters[@]+"${clusters[@]}"} show config 2>/dev/null | awk '$1 == "MaxArraySize" { print $3 }') || most=
if [[ $most =~ ^[0-9]+$ ]] && ((count > most)); then
  echo "$0: $count shards are more than this site's MaxArraySize of $most: use at most $most, with more cores each" >&2
  exit 2
fi
mkdir -p "$folder"

array=$(sbatch --parsable --array="0-$((count - 1))" --output="$folder/shard-%a.log" --open-mode=append \
  ${options[@]+"${options[@]}"} "$here/shard.sbatch" "$folder" "$count" "$@")
# Of several clusters, Slurm picks one, and names it after the job's number.
if [[ $array == *\;* ]]; then clusters=("--clusters=${array#*;}"); fi
array=${array%%;*}
# afterany, so that what did finish is merged even if a shard failed.
merge=$(sbatch --parsable --dependency="afterany:$array" --output="$folder/merge.log" \
  ${shared[@]+"${shared[@]}"} ${clusters[@]+"${clusters[@]}"} "$here/merge.sbatch" "$folder")
echo "job $array runs $count shards; job ${merge%%;*} then writes $folder/merged.json"
