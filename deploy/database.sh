#!/usr/bin/env bash
# Backs up and restores the bundled PostgreSQL.
#
#   database.sh [--namespace NAMESPACE] COMMAND
#
#   backup FILE         dump the database to FILE, while Bedside runs
#   restore FILE        put that dump in its place, and keep what was there under another name
#   list                the dumps that the scheduled backup has made
#   fetch FILE [DUMP]   copy the newest of those, or DUMP, to FILE
#   start               bring back whatever is at 0 replicas
set -euo pipefail
umask 077

say() { echo "$*" >&2; }
fail() { say "$*"; exit 2; }

namespace=bedside
if [[ ${1-} == --namespace && ${2-} ]]; then
    namespace=$2
    shift 2
fi
ours=app.kubernetes.io/name=bedside
clients="$ours,app.kubernetes.io/component in (ingest,scoring,alerting,control,portal)"
note=bedside/stopped-replicas

kube() { kubectl --namespace "$namespace" "$@"; }
in_postgres() { kube exec --stdin "$postgres" --container postgres -- "$@"; }
sql() { in_postgres psql --username=bedside --dbname="$1" --set=ON_ERROR_STOP=1 --quiet -At; }

# (what, command...): until the command succeeds, for five minutes at most.
wait_for() {
    local until=$((SECONDS + 300))
    until "${@:2}"; do
        ((SECONDS < until)) || fail "Gave up waiting for $1."
        sleep 0.5
    done
}

# (kind): the name of Bedside's one object of that kind.
the() {
    local found
    found=$(kube get "$1" --selector "$ours" --output name)
    [[ $found && $found != *$'\n'* ]] || fail "The namespace $namespace must have one $1 of Bedside's: $2."
    echo "$found"
}

find_postgres() {
    postgres=$(the statefulset "this is for the bundled PostgreSQL")
}

start_postgres() {
    [[ $(kube get "$postgres" --output 'jsonpath={.spec.replicas}') != 0 ]] ||
        kube scale "$postgres" --replicas=1 >&2
    kube rollout status "$postgres" --timeout=10m >/dev/null
}

# (FILE, command...): FILE appears only once all of the command's output reads as a dump.
save() {
    partial=$1.partial
    trap 'rm -f "$partial"; end_reader' EXIT
    "${@:2}" </dev/null >"$partial" || fail "The dump failed, so $1 was not written."
    "${checker[@]}" pg_restore --file=/dev/null <"$partial" ||
        fail "The dump came damaged, so $1 was not written."
    mv "$partial" "$1"
    say "Wrote $1."
}

# A pod that has the backups' volume. It is not the CronJob's, or it would pass for a backup.
reader=''
in_reader() { kube exec --stdin "$reader" --container backup -- "$@"; }
end_reader() { [[ ! $reader ]] || kube delete "$reader" --wait=false >/dev/null; }
reader_runs() { [[ $(kube get "$reader" --output 'jsonpath={.status.ready}') == 1 ]]; }
start_reader() {
    local cronjob
    cronjob=$(the cronjob "set backup.enabled")
    trap end_reader EXIT
    reader=$(kube create job "bedside-dumps-$RANDOM" --from="$cronjob" --dry-run=client --output json |
        kube patch --local --filename - --type json --output json --patch '[
            {"op": "remove", "path": "/metadata/ownerReferences"},
            {"op": "add", "path": "/spec/ttlSecondsAfterFinished", "value": 0},
            {"op": "replace", "path": "/spec/template/spec/containers/0/command", "value": ["sleep", "86400"]}
        ]' | kube create --filename - --output name)
    wait_for "a pod with the backups' volume, which a running backup may hold" reader_runs
}
dumps() { in_reader sh -c 'ls | grep "\.dump$" || true' </dev/null; }

# Each Deployment's name, replicas, component, and the replicas that it had before we stopped it.
deployments() {
    kube get deployment --selector "$ours" --output go-template='{{range .items}}
        {{- .metadata.name}} {{.spec.replicas}} {{index .spec.template.metadata.labels "app.kubernetes.io/component"}}
        {{- with .metadata.annotations}} {{or (index . "'$note'") (index . "bedside/replicas") ""}}{{end}}{{"\n"}}{{end}}'
}

clients_are_gone() {
    local pods
    pods=$(kube get pod --selector "$clients" --field-selector status.phase=Running --output name) && [[ ! $pods ]]
}

stop_clients() {
    local name replicas component
    deployments | while read -r name replicas component _; do
        [[ $replicas == 0 || $component == inference ]] || kube patch deployment "$name" --type merge \
            --patch '{"metadata": {"annotations": {"'$note'": "'"$replicas"'"}}, "spec": {"replicas": 0}}' >/dev/null
    done
    wait_for "the services to stop" clients_are_gone
}

# Neither an autoscaler nor a new `kubectl apply` raises a Deployment from 0.
start_services() {
    local name replicas before
    deployments | while read -r name replicas _ before; do
        [[ $replicas == 0 ]] || continue
        [[ $before =~ ^[1-9] ]] || before=2
        kube patch deployment "$name" --type merge >/dev/null \
            --patch '{"metadata": {"annotations": {"'$note'": null}}, "spec": {"replicas": '"$before"'}}'
        say "Started $name."
    done
}

# The dump goes into a database of its own, so the one in use is not touched until all of it is in.
restore() {
    local kept
    kept=before_$(date -u +%Y%m%d_%H%M%S)
    [[ $(head -c 5 "$1" 2>/dev/null | tr -d '\0') == PGDMP ]] ||
        fail "$1 is no dump that pg_dump --format=custom made. Nothing was changed."
    start_postgres
    local drop="SET client_min_messages = warning; DROP DATABASE IF EXISTS restoring WITH (FORCE);"
    sql postgres <<<"$drop CREATE DATABASE restoring TEMPLATE template0"
    if ! in_postgres pg_restore --username=bedside --dbname=restoring --no-owner --no-privileges \
        --single-transaction <"$1" ||
        ! sql restoring <<<"SELECT FROM schema_migrations, beds LIMIT 0; ANALYZE" >/dev/null; then
        sql postgres <<<"$drop"
        fail "$1 is not a whole dump of Bedside, or the disk has no room for it. Nothing was changed."
    fi
    trap start_services EXIT
    stop_clients
    sql postgres >/dev/null <<SQL || fail "The databases could not be exchanged. Nothing was changed."
SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname IN ('bedside', 'restoring');
BEGIN;
SELECT 'ALTER DATABASE bedside RENAME TO $kept' FROM pg_database WHERE datname = 'bedside' \gexec
ALTER DATABASE restoring RENAME TO bedside;
COMMIT;
SQL
    say "Restored $1. The database that was there is kept. Once all is well, free its room with:"
    say "  kubectl -n $namespace exec $postgres -- dropdb -U bedside --if-exists $kept"
}

case ${1-}:$# in
backup:2)
    find_postgres
    checker=(in_postgres)
    save "$2" in_postgres pg_dump --username=bedside --format=custom bedside
    ;;
restore:2)
    find_postgres
    restore "$2"
    ;;
list:1)
    start_reader
    dumps
    ;;
fetch:[23])
    start_reader
    checker=(in_reader)
    dump=${3:-$(dumps | tail -n 1)}
    [[ $dump ]] || fail "The scheduled backup has made no dump yet."
    save "$2" in_reader cat -- "$dump"
    ;;
start:1)
    postgres=$(kube get statefulset --selector "$ours" --output name)
    [[ ! $postgres ]] || start_postgres
    start_services
    ;;
*)
    sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
    [[ ${1-} == --help ]] || exit 2
    ;;
esac
