#!/usr/bin/env bash
# Makes Bedside's three Secrets, and keeps whatever the cluster already has.
#
#   make-secrets.sh [OPTION...] [INGEST_HOST [NAMESPACE [FOLDER]]]
#
# With no option it prints them, for `kubectl apply --server-side -f -`, and renews the
# certificate if FOLDER has the authority's key.
#
#   --apply         write them to the cluster, and restart the pods that read what has changed
#   --renew         the same, with a new certificate
#   --rotate NAME   the same, with a new operator-token, postgres-password or webhook-secret, with
#                   the database-url that is in FOLDER, or with the next step to a new authority:
#                   ca (trust it too), ca-switch (sign with it), ca-finish (trust it alone)
#   --offline       print them without asking the cluster what it has
#   --namespace NAMESPACE, --folder FOLDER     by default, bedside and bedside-secrets
#
# FOLDER gets a copy of each secret, and is the only place that has the authority's key.
set -euo pipefail
shopt -s nullglob
umask 077

say() { echo "$*" >&2; }
fail() { say "$*"; exit 2; }

namespace=bedside folder=bedside-secrets apply='' renew='' rotate='' offline='' given=()
while (($#)); do
    case $1 in
    --apply) apply=1 ;;
    --renew) apply=1 renew=1 ;;
    --offline) offline=1 ;;
    --rotate | --namespace | --folder)
        [[ ${2-} ]] || fail "$1 needs a value."
        [[ $1 != --rotate || ! $rotate ]] || fail "Rotate one secret at a time."
        printf -v "${1#--}" %s "$2"
        shift
        ;;
    -h | --help) sed -n '2,/^set /s/^# \{0,1\}//p' "$0" && exit ;;
    -*) fail "There is no option $1. See --help." ;;
    *) given+=("$1") ;;
    esac
    shift
done
((${#given[@]} <= 3)) || fail "Give a host, a namespace and a folder at most. See --help."
ingest_host=${given[0]-} namespace=${given[1]:-$namespace} folder=${given[2]:-$folder}
[[ $ingest_host =~ ^[A-Za-z0-9*._:-]*$ && ! $ingest_host =~ ^[^:]*:[^:]*$ ]] ||
    fail "$ingest_host is no DNS name or IP address. Give it without a port."
case $rotate in
'') ;;
operator-token | postgres-password | webhook-secret | database-url | ca | ca-switch | ca-finish) apply=1 ;;
*) fail "There is no secret $rotate to rotate. See --help." ;;
esac
if [[ ! ${KUBERNETES_SERVICE_HOST-} ]] && ! kubectl config current-context &>/dev/null; then
    say "kubectl has no current context, so no cluster was asked what it has."
    offline=1
fi
[[ ! ($offline && $apply) ]] || fail "Without a cluster, the Secrets can only be printed."

# A Secret is a folder with a file for each key: in $had as the cluster has it, in $new as it will.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
had=$work/had new=$work/new
secrets=(bedside bedside-alerting bedside-tls)
keys='{{range $key, $value := .data}}{{$name}}/{{$key}} {{$value}}{{"\n"}}{{end}}'

kube() { kubectl --namespace "$namespace" "$@"; }
random() { openssl rand -hex 32 | tr -d '\n'; }
unpack() { while read -r key value; do [[ ! $key ]] || openssl base64 -d -A <<<"$value" >"$1/$key"; done; }

read_cluster() {
    for name in "${secrets[@]}"; do mkdir -p "$had/$name"; done
    mkdir "$had/pending"
    if [[ ! $offline ]]; then
        kube get secret "${secrets[@]}" --ignore-not-found --output go-template='{{range .items}}
            {{- $name := .metadata.name}}'"$keys"'{{with .metadata.annotations}}
            {{- with index . "bedside/pending"}}pending/{{$name}} {{.}}{{"\n"}}{{end}}{{end}}{{end}}' \
            >"$work/found" ||
            fail "The cluster's Secrets can't be read, so nothing was made. If it has none, add --offline."
        unpack "$had" <"$work/found"
    fi
    cp -R "$had" "$new"
    [[ ! $rotate || -s $work/found ]] || fail "The namespace $namespace has no Secret to rotate."
}

choose_passwords() {
    local name core=$new/bedside
    for name in operator-token postgres-password database-url; do
        if [[ $name == database-url && $rotate == "$name" ]]; then
            [[ -s $folder/$name ]] || fail "Put the new URL in $folder/$name first."
            tr -d '\r\n' <"$folder/$name" >"$core/$name"
        elif [[ $rotate == "$name" ]]; then
            random >"$core/$name"
        elif [[ -s $core/$name || ($name == postgres-password && -s $core/database-url) ]]; then
            continue
        elif [[ -s $folder/$name ]]; then
            printf %s "$(<"$folder/$name")" >"$core/$name"
        elif [[ $name != database-url ]]; then
            random >"$core/$name"
        fi
    done
}

# A line of alerting.env counts if it was edited since the last run here, so that a stale copy
# undoes nobody's change. .alerting.seen is what that run found.
choose_alerting_settings() {
    local file name seen=$folder/.alerting.seen settings=$new/bedside-alerting
    local doubtful=$'^["\' ]| $| #|\r'
    mkdir "$work/env"
    if [[ -s $folder/alerting.env ]]; then
        kubectl create secret generic env --from-env-file="$folder/alerting.env" --dry-run=client \
            --output go-template='{{$name := "env"}}'"$keys" | unpack "$work" ||
            fail "$folder/alerting.env must have one NAME=VALUE a line, and each name once."
    fi
    if [[ ! -d $seen && -s $folder/operator-token && -s $had/bedside/operator-token ]] &&
        ! cmp -s "$folder/operator-token" "$had/bedside/operator-token"; then
        seen=$work/env # the folder was made for another installation
    fi
    for file in "$work"/env/*; do
        name=${file##*/}
        if [[ -f $settings/$name ]] && cmp -s "$file" "$seen/$name"; then continue; fi
        [[ ! $(<"$file") =~ $doubtful ]] ||
            say "$name has quotes, spaces, a # or a line's end. They count as part of its value."
        cp "$file" "$settings"
    done
    if [[ $rotate == webhook-secret || ! -f $settings/BEDSIDE_WEBHOOK_SECRET ]]; then
        random >"$settings/BEDSIDE_WEBHOOK_SECRET"
    fi
}

new_key=(-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes)
tls=$new/bedside-tls
quietly() { "$@" 2>"$work/log" || { cat "$work/log" >&2 && false; }; }
signed_by() { openssl verify -no_check_time -partial_chain -trusted "$1" "$tls/tls.crt" &>/dev/null; }

add_authority() {
    local name=ca id
    id=$(date +%Y%m%d)-$(openssl rand -hex 4)
    [[ ! -e $folder/ca.key ]] || name=ca-$id # no key is ever written over
    quietly openssl req -x509 "${new_key[@]}" -days 3650 -subj "/CN=Bedside authority $id" \
        -addext keyUsage=critical,keyCertSign -keyout "$folder/$name.key" >>"$tls/ca.crt"
}

key_of() {
    local key public
    public=$(openssl x509 -in "$1" -noout -pubkey)
    for key in "$folder"/ca*.key; do
        [[ $(openssl pkey -in "$key" -pubout) != "$public" ]] || { echo "$key" && return; }
    done
    return 1
}

# The names of the last certificate stay. Loopback is for `kubectl port-forward`.
host_names() {
    printf '%s\n' "DNS:*.$namespace.svc" DNS:localhost IP:127.0.0.1
    if [[ $ingest_host =~ ^[0-9.]+$|: ]]; then
        echo "IP:$ingest_host"
    elif [[ $ingest_host ]]; then
        echo "DNS:$ingest_host"
    fi
    [[ ! -s $tls/tls.crt ]] || openssl x509 -in "$tls/tls.crt" -noout -ext subjectAltName |
        sed '1d; s/IP Address/IP/g; s/ //g' | tr , '\n'
}

issue_certificate() {
    local key names days=825
    key=$(key_of "$1") || fail "$folder lacks the authority's key, so no certificate can be issued." \
        "Give its --folder or, if it is lost, begin with --rotate ca."
    # It must not outlive its authority, or its own date would hide the day on which it fails.
    until openssl x509 -in "$1" -noout -checkend $((days * 86400)) >/dev/null; do
        ((days = days * 3 / 4)) || fail "The authority has expired. Replace it with --rotate ca."
    done
    names=$(host_names | sort -u | paste -sd, -)
    printf 'subjectAltName=%s\nextendedKeyUsage=serverAuth\n' "$names" >"$work/extensions"
    quietly openssl req -new "${new_key[@]}" -subj /CN=Bedside -keyout "$tls/tls.key" -out "$work/request"
    quietly openssl x509 -req -in "$work/request" -CA "$1" -CAkey "$key" -days $days \
        -set_serial "0x$(openssl rand -hex 16)" -extfile "$work/extensions" -out "$tls/tls.crt"
}

has_host() {
    local check=-checkhost
    [[ ! $ingest_host =~ ^[0-9.]+$|: ]] || check=-checkip
    [[ ! $ingest_host || $(openssl x509 -in "$tls/tls.crt" -noout $check "$ingest_host") == *"does match"* ]]
}

choose_certificates() {
    local name one newest signer=''
    if [[ ! -s $tls/tls.crt ]]; then
        for name in ca.crt tls.crt tls.key; do [[ ! -s $folder/$name ]] || cp "$folder/$name" "$tls"; done
        [[ -s $tls/tls.crt || $ingest_host ]] ||
            fail "Give the DNS name or IP address at which gateways will reach ingest."
        [[ -s $tls/ca.crt ]] || add_authority
        [[ -s $tls/tls.key ]] || renew=1
    fi
    [[ ! -s $tls/ca.crt ]] ||
        awk -v to="$work/authority-" '/-BEGIN/ { n++ } n { print > (to (100 + n)) }' "$tls/ca.crt"
    newest=$work/none
    for newest in "$work"/authority-*; do ! signed_by "$newest" || signer=$newest; done
    case $rotate in
    ca)
        if [[ $signer != "$newest" ]] && key_of "$newest" >/dev/null; then
            say "A new authority is trusted already."
        else
            cat "${signer:-$tls/ca.crt}" >"$work/trusted" && mv "$work/trusted" "$tls/ca.crt"
            add_authority
        fi
        say "Give every gateway $folder/ca.crt. Then go on with --rotate ca-switch."
        ;;
    ca-switch)
        [[ -f $work/authority-102 ]] || fail "No new authority is trusted yet. Begin with --rotate ca."
        issue_certificate "$newest"
        ;;
    ca-finish)
        [[ $signer == "$newest" ]] || fail "The old authority still signs. Run --rotate ca-switch first."
        cp "$newest" "$tls/ca.crt"
        ;;
    *)
        one=${signer:-$newest}
        if [[ $renew ]] || ! has_host || { [[ ! $apply ]] && key_of "$one" &>/dev/null; }; then
            issue_certificate "$one"
        elif [[ ! $apply ]]; then
            say "The certificate is kept as it is, since $folder lacks its authority's key."
        fi
        ;;
    esac
}

# Each Secret notes the keys that running pods have yet to read, so an interrupted run can go on.
pending() {
    local file
    [[ ! -f $had/pending/$1 ]] || cat "$had/pending/$1"
    [[ $1 != bedside-tls && $(ls "$had/$1") ]] || return 0 # pods read certificates again themselves
    for file in "$new/$1"/*; do cmp -s "$file" "$had/$1/${file##*/}" || echo "$1/${file##*/}"; done
}

print_secrets() {
    local name file
    for name in "${secrets[@]}"; do
        printf -- '---\napiVersion: v1\nkind: Secret\nmetadata:\n  name: %s\n  namespace: "%s"\n' \
            "$name" "$namespace"
        printf '  annotations:\n    bedside/pending: "%s"\ndata:\n' \
            "$(pending "$name" | sort -u | openssl base64 -A)"
        for file in "$new/$name"/*; do
            printf '  "%s": "%s"\n' "${file##*/}" "$(openssl base64 -A -in "$file")"
        done
    done
}

# What the folder held, and the cluster did not, is set aside and not lost.
copy_to_folder() {
    local file name settings=$new/bedside-alerting
    for file in "$new"/bedside/* "$tls"/*; do
        name=${file##*/}
        if [[ $name != tls.* && -s $folder/$name && $(<"$folder/$name") != "$(<"$file")" ]]; then
            mv "$folder/$name" "$(mktemp "$folder/$name.before-XXXX")"
            say "$folder/$name has changed. What it held is beside it."
        fi
        cp "$file" "$folder/$name"
    done
    touch "$folder/alerting.env"
    for file in "$settings"/*; do
        name=${file##*/}
        if cmp -s "$file" "$work/env/$name" || (($(wc -l <"$file"))); then continue; fi
        if [[ -f $work/env/$name ]]; then
            say "$name in $folder/alerting.env has changed. What it held is a comment there."
        elif [[ -f $folder/.alerting.seen/$name ]]; then
            say "$name is kept. To unset it, write $name= with no value."
        fi
        awk -v name="$name=" '{ line = $0; sub(/^[ \t]+/, "", line) }
            index(line, name) == 1 { $0 = "# " $0 } 1' "$folder/alerting.env" >"$work/lines"
        { cat "$work/lines" && echo "$name=$(<"$file")"; } >"$folder/alerting.env"
    done
    rm -rf "$folder/.alerting.seen"
    cp -R "$1/bedside-alerting" "$folder/.alerting.seen"
}

postgres_pod() {
    kube get pod --output name --selector app.kubernetes.io/name=bedside,app.kubernetes.io/component=postgres
}

tell_postgres() {
    local pod password
    pod=$(postgres_pod)
    [[ $pod ]] || return 1
    password=$(sed "s/'/''/g" "$new/bedside/postgres-password")
    kube exec --stdin "$pod" --container postgres -- psql --username=bedside --quiet --set=ON_ERROR_STOP=1 \
        <<<"SET log_min_error_statement = panic; ALTER ROLE bedside PASSWORD '$password'" >&2
}

restart_readers() {
    local deployment sources change readers=()
    kube get deployment --selector app.kubernetes.io/name=bedside --output go-template='{{range .items}}
        {{- .metadata.name}} {{range .spec.template.spec.containers}}
        {{- range .envFrom}}{{with .secretRef}}{{.name}} {{end}}{{end}}
        {{- range .env}}{{with .valueFrom}}{{with .secretKeyRef}}{{.name}}/{{.key}} {{end}}{{end}}{{end}}
        {{- end}}{{"\n"}}{{end}}' >"$work/readers"
    while read -r deployment sources; do
        for change in $changes; do
            if [[ " $sources " == *" $change "* || " $sources " == *" ${change%/*} "* ]]; then
                readers+=("deployment/$deployment")
                break
            fi
        done
    done <"$work/readers"
    ((${#readers[@]} == 0)) || kube rollout restart "${readers[@]}" >&2
}

read_cluster
mkdir -p "$folder"
choose_passwords
choose_alerting_settings
choose_certificates
changes=$(for name in "${secrets[@]}"; do pending "$name"; done)
print_secrets >"$work/secrets.yaml"

if [[ ! $apply ]]; then
    copy_to_folder "$had"
    [[ ! $changes ]] || say "Running pods keep their old settings until you run this with --apply."
    cat "$work/secrets.yaml"
    exit
fi
if [[ $rotate == postgres-password && ! $(postgres_pod) ]]; then
    fail "The bundled PostgreSQL has no pod. For an external one, use --rotate database-url."
fi
kube apply --server-side --force-conflicts --filename "$work/secrets.yaml" >&2
copy_to_folder "$new"
if [[ $changes == *bedside/postgres-password* && -s $had/bedside/postgres-password ]]; then
    tell_postgres || fail "PostgreSQL has not got the new password. Once it runs, use --apply."
fi
if [[ $changes ]]; then
    restart_readers
    kube annotate secret "${secrets[@]}" bedside/pending- >/dev/null
fi
