#!/usr/bin/env bash
# Start a one-node SLURM on loopback, run the workflow on it and locally, compare, and take it down.
# As root, on a machine that has no SLURM of its own, after `make test`:
#   apt-get install slurmctld slurmd slurm-client munge
#   tests/slurm.sh [overrides]
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
config=/etc/slurm/slurm.conf # Jobs do not inherit SLURM_CONF, so it must be in the default place.
[ $# -gt 0 ] || set -- suite=tiny

if [ -e "$config" ]; then
    echo "$config exists; use a machine without a SLURM of its own" >&2
    exit 1
fi
work="$(mktemp -d)"
chmod 755 "$work"
daemons=()
take_down() {
    scancel --me 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    rm -f "$config"
    wait
    rm -rf "$work"
}
trap take_down EXIT

node="$(hostname -s)"
mkdir "$work"/{state,spool,cluster,local}
cat >"$config" <<CONFIG
ClusterName=loopback
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=86400
NodeName=$node NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(free -m | awk '/Mem:/ {print $2}')
PartitionName=main Nodes=ALL Default=YES State=UP
CONFIG

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --socket "$work/munge.socket" --key-file "$work/munge.key" \
    --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" 2>"$work/munged.log" &
daemons+=($!)
sleep 1
slurmctld -D 2>"$work/slurmctld.log" &
daemons+=($!)
slurmd -D 2>"$work/slurmd.log" &
daemons+=($!)
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break
    sleep 1
done
sinfo

# This cluster keeps no accounts, so job states come from squeue.
(cd "$work/cluster" && "$root/.venv/bin/jofc" run "$@" --profile slurm \
    --slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 5 \
    --seconds-between-status-checks 5 --cores "$(nproc)")
squeue --states all --format '%.5i %.10T %.4C %.8m %.8l %k'
(cd "$work/local" && "$root/.venv/bin/jofc" run "$@" tracking=none)

cd "$root"
.venv/bin/python - "$work" <<'PYTHON'
import sys

from tests.experiments.support import numbers

cluster, local = (numbers(f"{sys.argv[1]}/{place}/results") for place in ("cluster", "local"))
if cluster != local:
    sys.exit("The cluster's numbers differ from the local run's.")
print(f"The cluster's numbers equal the local run's, in all {len(local)} runs.")
PYTHON
