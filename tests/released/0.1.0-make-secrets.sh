#!/usr/bin/env bash
# Prints Bedside's three Secrets, for `kubectl apply --server-side -f -`.
#
#   make-secrets.sh INGEST_HOST [NAMESPACE [FOLDER]]
#
# The passwords and the certificate authority are made once and kept in FOLDER. Each run issues
# a new certificate, so running it again is how to renew.
set -euo pipefail
ingest_host=${1:?give the DNS name or IP address at which gateways will reach ingest}
namespace=${2:-bedside}
folder=${3:-bedside-secrets}

umask 077
mkdir -p "$folder"
cd "$folder"
for name in operator-token postgres-password; do
    [[ -s $name ]] || printf %s "$(openssl rand -hex 32)" >"$name"
done
[[ -s alerting.env ]] || echo "BEDSIDE_WEBHOOK_SECRET=$(openssl rand -hex 32)" >alerting.env

new_key=(-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes)
[[ -s ca.key ]] || openssl req -x509 "${new_key[@]}" -days 3650 -subj "/CN=Bedside authority" \
    -addext keyUsage=critical,keyCertSign -keyout ca.key -out ca.crt >&2
[[ $ingest_host =~ ^[0-9.]+$|: ]] && ingest_name=IP:$ingest_host || ingest_name=DNS:$ingest_host
# Loopback is for `kubectl port-forward`.
names="DNS:*.$namespace.svc,$ingest_name,DNS:localhost,IP:127.0.0.1"
openssl req -new "${new_key[@]}" -subj /CN=Bedside -keyout tls.key |
    openssl x509 -req -CA ca.crt -CAkey ca.key -CAcreateserial -days 825 -out tls.crt \
        -extfile <(printf 'subjectAltName=%s\nextendedKeyUsage=serverAuth\n' "$names") >&2

secret() {
    echo ---
    kubectl create secret generic "$@" --namespace "$namespace" --dry-run=client --output yaml
}
secret bedside --from-file=operator-token --from-file=postgres-password
secret bedside-alerting --from-env-file=alerting.env
secret bedside-tls --from-file=tls.crt --from-file=tls.key --from-file=ca.crt
