# Adds a dump to the current folder, and keeps the newest $KEEP.
set -eu
umask 077
exec 9>.lock
flock 9 # a job that was started by hand may meet the scheduled one

prune() { ls -r | grep '^bedside-.*\.dump$' | tail -n "+$((KEEP + 1))" | xargs -r rm --; }

# After the loss of the database's volume, dumps of the new one must not push out the good ones.
beds=$(psql -Atc 'SELECT count(*) FROM beds')
if [ "$beds" = 0 ]; then
    echo "The database has no bed, so no dump was made."
    exit
fi

prune
trap 'rm -f partial' EXIT
name=bedside-$(date -u +%Y%m%dT%H%M%SZ).dump
pg_dump --format=custom --file=partial
pg_restore --file=/dev/null partial
mv partial "$name"
sync .
prune
echo "Wrote $name."
