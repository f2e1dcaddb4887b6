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

probe() { ffprobe -v error -of csv=p=0 "$@"; }

# Each frame's time, from which come the ranges and where each goes in the joined file. AVI has
# only decoding times.
probe -select_streams V:0 -show_entries packet=pts_time,dts_time,flags "file:$input" |
  awk -F, '$1 != "" && $3 !~ /D/ { print $1 == "N/A" ? $2 : $1 }' | LC_ALL=C sort -g >"$work/times"
frames=$(wc -l <"$work/times")
length=$(((frames + ranges - 1) / ranges))
last=$(((frames - 1) / length))

# The jobs run in this folder, so that relative paths among the options mean what they do here.
extension=${output##*.}
if ! sbatch --wait --array="0-$last" --chdir="$PWD" --output="${work//%/%%}/%a.log" \
  "$here/range.sbatch" "$input" "$work" "$plate" "$length" "$extension" "$@"; then
  echo "A range failed; its log is in $work" >&2
  exit 1
fi

# The first range starts where the input does, which may be some time before its first frame.
lead=$(probe -select_streams v -show_entries stream=start_time:format=start_time "file:$work/0.$extension" |
  LC_ALL=C awk -F, '$1 != "" { start[n++] = $1 } END { printf "%.6f", start[0] - start[n - 1] }')
LC_ALL=C awk -v size="$length" -v extension="$extension" -v lead="$lead" '(NR - 1) % size == 0 {
  if (NR > 1) printf "duration %.6f\n", $1 - start
  start = NR > 1 ? $1 : $1 - lead
  printf "file %d.%s\n", (NR - 1) / size, extension
}' "$work/times" >"$work/list"

# The sound comes from the input in one piece, so that it has no joins. A track is copied if cut
# copied it, becomes what cut made of it otherwise, and is left out if cut left it out.
sound=()
kept=0
mapfile -t written < <(probe -select_streams a -show_entries stream=codec_name "file:$work/0.$extension" | cut -d, -f1)
while IFS=, read -r index codec _; do
  [[ -n $index && $codec != unknown && -n ${written[kept]:-} ]] || continue
  [[ $codec = "${written[kept]}" ]] && codec=copy || codec=${written[kept]}
  sound+=(-map "1:$index" "-c:a:$kept" "$codec" "-map_metadata:s:a:$kept" "2:s:a:$kept")
  kept=$((kept + 1))
done < <(probe -select_streams a -show_entries stream=index,codec_name "file:$input" | sort -nu)
# The first range has the timecode, the creation time and the languages.
ffmpeg -nostdin -v error -f concat -i "$work/list" -i "file:$input" -i "file:$work/0.$extension" \
  -map 0:v -c:v copy "${sound[@]}" -map_metadata:g 2:g -map_metadata:s:v 2:s:v -map_chapters -1 \
  "$work/joined.$extension"
mv -n -- "$work/joined.$extension" "$output"
rm -r -- "$work"
echo "Wrote $output"
