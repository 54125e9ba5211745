-- The times at which gateways could have been heard. It has one row.
CREATE TABLE listening (
    periods tstzmultirange, -- NULL until an ingest that keeps this record has run
    missed_at timestamptz, -- when alerting found that nothing listens, until ingest stays up
    missed_again_at timestamptz -- the same, but ended by any sign of ingest
);

-- Release 0.1.0 kept no such record, but it listened until the last call that it took.
INSERT INTO listening (periods)
SELECT range_agg(tstzrange(NULL, last_call, '(]'))
FROM (SELECT max(last_seen_at) AS last_call FROM beds) AS calls WHERE last_call IS NOT NULL;

-- One row. Release 0.1.0 kept every minute by default, so no later default may drop its beds'.
CREATE TABLE installation AS SELECT EXISTS (SELECT FROM beds) AS keeps_all_by_default;
