#!/usr/bin/env bash
#SBATCH --job-name=platematte
#SBATCH --cpus-per-task=1
# One range of a take. render.sh submits it: range.sbatch INPUT FOLDER PLATE LENGTH EXTENSION [CUT_OPTION]...
set -euo pipefail
first=$((SLURM_ARRAY_TASK_ID * $4))
exec "$PLATEMATTE" cut "$1" "$2/$SLURM_ARRAY_TASK_ID.$5" --plate "$3" \
  --frames "$first:$((first + $4))" --overwrite "${@:6}"
