-- Run this once the services are those of release 0.1.0 again. That release fails on rows that
-- hold a word which it does not know. They are changed or removed, and each is first copied to the
-- table set_aside. Running it again does no harm.
\set ON_ERROR_STOP on
BEGIN;

CREATE TABLE IF NOT EXISTS set_aside (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    taken_from text NOT NULL,
    original jsonb NOT NULL
);

-- 0.1.0 has no push, and can't keep a caregiver's webhook or topic out of a private network.
CREATE FUNCTION pg_temp.old_route(route jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(jsonb_agg(jsonb_build_array(step -> 0, step -> 1) ORDER BY place), '[]')
    FROM jsonb_array_elements(route) WITH ORDINALITY AS steps (step, place)
    WHERE step ->> 0 <> 'push' AND (step -> 2 IS NULL OR step ->> 0 NOT IN ('webhook', 'mqtt'))
$$;

CREATE TEMPORARY TABLE new_alerts ON COMMIT DROP AS
SELECT * FROM alerts WHERE kind IN ('not_watched', 'missed_night', 'wrong_clock');

CREATE TEMPORARY TABLE new_deliveries ON COMMIT DROP AS
SELECT * FROM deliveries
WHERE alert_id IN (SELECT id FROM new_alerts) OR purpose IN ('reminder', 'lost', 'missed')
   OR route <> pg_temp.old_route(route)
   OR id IN (SELECT delivery_id FROM attempts WHERE outcome = 'unconfirmed');

CREATE TEMPORARY TABLE new_contacts ON COMMIT DROP AS
SELECT * FROM contacts WHERE route <> pg_temp.old_route(route);

INSERT INTO set_aside
SELECT bed_id, 'alerts', to_jsonb(a) FROM new_alerts a
UNION ALL SELECT bed_id, 'deliveries', to_jsonb(d) FROM new_deliveries d
UNION ALL SELECT bed_id, 'attempts', to_jsonb(a)
          FROM attempts a JOIN new_deliveries d ON d.id = delivery_id
UNION ALL SELECT bed_id, 'contacts', to_jsonb(c) FROM new_contacts c
UNION ALL SELECT id, 'beds.rules', rules FROM beds WHERE rules ? 'not_watched';

DELETE FROM alerts WHERE id IN (SELECT id FROM new_alerts);
DELETE FROM deliveries
WHERE id IN (SELECT id FROM new_deliveries) AND (purpose = 'missed' OR pg_temp.old_route(route) = '[]');
DELETE FROM attempts WHERE channel = 'push';
UPDATE attempts SET outcome = 'unknown' WHERE outcome = 'unconfirmed';
-- A message that waits goes on to the first address that is left.
UPDATE deliveries
SET purpose = CASE WHEN purpose IN ('reminder', 'lost') THEN 'alert' ELSE purpose END,
    route = pg_temp.old_route(route)
WHERE id IN (SELECT id FROM new_deliveries);
UPDATE deliveries SET channel = route -> 0 ->> 0, address = route -> 0 ->> 1
WHERE id IN (SELECT id FROM new_deliveries)
  AND jsonb_build_array(channel, address) NOT IN (SELECT jsonb_array_elements(route));
UPDATE contacts SET route = pg_temp.old_route(route) WHERE id IN (SELECT id FROM new_contacts);
DELETE FROM contacts WHERE route = '[]';
-- These are copies, which 0.1.0 would let go stale. A later upgrade makes them again.
DELETE FROM packed_nights;
UPDATE beds SET rules = rules - 'not_watched' WHERE rules ? 'not_watched';

\echo These contacts have lost an address. One with none left has been removed, and is told nothing.
SELECT bed_id, name, jsonb_array_length(pg_temp.old_route(route)) AS addresses_left
FROM new_contacts
WHERE jsonb_array_length(pg_temp.old_route(route)) < jsonb_array_length(route)
ORDER BY addresses_left, bed_id, name;

COMMIT;
