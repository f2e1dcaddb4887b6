#!/usr/bin/env bash
#SBATCH --job-name=platematte
#SBATCH --cpus-per-task=1
# One range of a take. render.sh submits it: range.sbatch INPUT PLATE LENGTH EXTENSION [CUT_OPTION]...
set -euo pipefail
first=$((SLURM_ARRAY_TASK_ID * $3))
exec "$PLATEMATTE" cut "$1" "$SLURM_ARRAY_TASK_ID.$4" --plate "$2" \
  --frames "$first:$((first + $3))" --overwrite "${@:5}"
