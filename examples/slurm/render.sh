#!/usr/bin/env bash
# Renders a long take in ranges on a Slurm cluster, with one shared plate, and joins them:
#
#     render.sh INPUT OUTPUT.mov|OUTPUT.mkv [RANGES [CUT_OPTION]...]
#
# The files must be on storage that every node sees. $PLATEMATTE names the program, and $PLATE
# a plate of your own. sbatch's variables, such as $SBATCH_PARTITION, choose where it runs.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
input=$(realpath -- "$1")
output=$(realpath -- "$2")
ranges=${3:-8}
shift $(($# < 3 ? $# : 3))
export PLATEMATTE=${PLATEMATTE:-platematte}
if [[ -e $output ]]; then
  echo "$output exists" >&2
  exit 1
fi

work=$(mktemp -d "$(dirname "$output")/ranges.XXXXXX")
plate=$(realpath -- "${PLATE:-$work/plate.png}")
[[ -n ${PLATE:-} ]] || "$PLATEMATTE" plate "$input" "$plate"

# Each frame's time, from which come the ranges and where each goes in the joined file.
ffprobe -v error -select_streams v:0 -show_entries packet=pts_time,flags -of csv=p=0 "file:$input" |
  awk -F, '$1 != "" && $2 !~ /D/ { print $1 }' | LC_ALL=C sort -g >"$work/times"
frames=$(wc -l <"$work/times")
length=$(((frames + ranges - 1) / ranges))
last=$(((frames - 1) / length))

extension=${output##*.}
if ! sbatch --wait --array="0-$last" --chdir="$work" --output=%a.log \
  "$here/range.sbatch" "$input" "$plate" "$length" "$extension" "$@"; then
  echo "A range failed; its log is in $work" >&2
  exit 1
fi

LC_ALL=C awk -v size="$length" -v extension="$extension" '(NR - 1) % size == 0 {
  if (NR > 1) printf "duration %.6f\n", $1 - start
  start = NR > 1 ? $1 : 0
  printf "file %d.%s\n", (NR - 1) / size, extension
}' "$work/times" >"$work/list"
# The sound comes from the input in one piece, so that it has no joins.
ffmpeg -nostdin -v error -f concat -i "$work/list" -i "file:$input" -map 0:v -map '1:a?' -c copy \
  "$work/joined.$extension"
mv -n -- "$work/joined.$extension" "$output"
rm -r -- "$work"
echo "Wrote $output"
