ALTER TABLE beds
    ADD COLUMN away_until date, -- the first night on which the sleeper is expected again
    ADD COLUMN token_sha256 bytea, -- of the token in the gateway's last call
    ADD COLUMN online_since timestamptz; -- the first call after the gateway's last silence

CREATE INDEX IF NOT EXISTS runs_bed_id_started_at_idx ON runs (bed_id, started_at);

-- Tokens that were taken away. A gateway may still hold minutes that it recorded under one.
CREATE TABLE past_tokens (
    sha256 bytea PRIMARY KEY,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE
);
CREATE INDEX ON past_tokens (bed_id);

-- Gateways whose newest minutes do not come when their dates say that they should.
CREATE TABLE gateway_clocks (
    bed_id text PRIMARY KEY REFERENCES beds ON DELETE CASCADE,
    lag_s double precision NOT NULL, -- from a minute's end to its receipt; negative if it is early
    first_at timestamptz NOT NULL, -- of the calls that have had this lag
    last_at timestamptz NOT NULL,
    calls integer NOT NULL,
    shift_s bigint -- what is added to its dates, once the lag is known to be its clock's
);

-- The runs that were dated by a wrong clock.
CREATE TABLE run_shifts (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    run text NOT NULL, -- as the gateway names it
    shift_s bigint NOT NULL,
    PRIMARY KEY (bed_id, run)
);

ALTER TABLE changed_nights ADD COLUMN queued_at timestamptz;

-- The times at which verdicts waited for the rules until it was too late to alert.
CREATE TABLE alerting_outages (
    since timestamptz PRIMARY KEY,
    until timestamptz NOT NULL
);

ALTER TABLE alerts
    ADD COLUMN repeats integer NOT NULL DEFAULT 0, -- rounds of its contacts after the first
    ADD COLUMN repeated_at timestamptz, -- when the last of those began
    ADD COLUMN lost_at timestamptz; -- when its contacts were told that the signal had gone
CREATE INDEX IF NOT EXISTS alerts_id_idx ON alerts (id) WHERE over_at IS NULL AND NOT late
    AND kind IN ('sustained_apnea', 'bed_offline', 'not_watched');
