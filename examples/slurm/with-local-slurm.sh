#!/usr/bin/env bash
# Runs a command against a one-node Slurm on this machine, which lives only as long as it does:
#
#     with-local-slurm.sh ./render.sh take.mp4 take.mov
#
# Needs Debian's slurm-wlm and munge.
set -euo pipefail
PATH=$PATH:/usr/sbin
state=$(mktemp -d)
chmod 755 "$state"
daemons=()
# shellcheck disable=SC2317  # the trap calls it
stop() {
  ((${#daemons[@]} == 0)) || kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$state"
}
trap stop EXIT

mkdir "$state/controller" "$state/node"
mungekey --create --keyfile "$state/key"
munged --foreground --force --key-file "$state/key" --socket "$state/munge" \
  --pid-file "$state/munge.pid" --seed-file "$state/seed" 2>"$state/munge.log" &
daemons+=($!)

port=$((20000 + RANDOM % 9000))
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=local
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$state/munge
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
NodeName=node NodeAddr=127.0.0.1 CPUs=$(nproc)
PartitionName=all Nodes=node Default=YES
END
until [[ -S $state/munge ]] || ! kill -0 "${daemons[0]}"; do sleep 0.1; done
slurmctld -D 2>"$state/controller.log" &
daemons+=($!)
slurmd -D -N node 2>"$state/node.log" &
daemons+=($!)

for _ in {1..60}; do
  if [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; then
    "$@"
    exit
  fi
  sleep 0.5
done
echo "Slurm did not start:" >&2
tail -n 5 "$state"/*.log >&2
exit 1
