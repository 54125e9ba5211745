CREATE TABLE beds (
    id text PRIMARY KEY CHECK (id ~ '^[A-Za-z0-9_-]{1,64}$'),
    name text NOT NULL,
    time_zone text NOT NULL,
    emergency_number text,
    waveform_opt_in boolean NOT NULL,
    simulated boolean NOT NULL, -- no sleeper: every page and message says so
    rules jsonb NOT NULL DEFAULT '{}', -- only what differs from the default rules
    created_at timestamptz NOT NULL,
    last_seen_at timestamptz -- the gateway's last call, with or without epochs
);

CREATE TABLE bed_tokens (
    sha256 bytea PRIMARY KEY,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    created_at timestamptz NOT NULL,
    expires_at timestamptz
);
CREATE INDEX ON bed_tokens (bed_id);

CREATE TABLE runs (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    run text NOT NULL,
    started_at timestamptz NOT NULL,
    sensor text NOT NULL,
    newest_minute integer NOT NULL,
    ended boolean NOT NULL,
    PRIMARY KEY (bed_id, run)
);

-- A run fixes each minute's start, so the key is as good as (bed, run, minute), and it also
-- serves every read, which are all by bed and time.
CREATE TABLE epochs (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    starts_at timestamptz NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL,
    received_at timestamptz NOT NULL,
    state text NOT NULL,
    heart_rate_bpm double precision,
    breathing_rate_bpm double precision,
    message bytea NOT NULL, -- bedside.v1.Epoch
    PRIMARY KEY (bed_id, starts_at, run)
) PARTITION BY RANGE (starts_at);
CREATE TABLE epochs_other PARTITION OF epochs DEFAULT; -- weeks that have no partition

-- A minute has one current verdict for each task, and one more while a model runs in shadow.
CREATE TABLE verdicts (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    starts_at timestamptz NOT NULL,
    run text NOT NULL,
    task text NOT NULL,
    shadow boolean NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    probability double precision, -- NULL where the minute can't be scored
    positive boolean,
    pauses jsonb NOT NULL, -- [[start_s, length_s], ...] from the minute's start
    scored_at timestamptz NOT NULL,
    PRIMARY KEY (bed_id, starts_at, run, task, shadow)
) PARTITION BY RANGE (starts_at);
CREATE TABLE verdicts_other PARTITION OF verdicts DEFAULT;

-- The model.json of every model that has scored, so that old nights keep their calibration.
CREATE TABLE model_specs (
    name text NOT NULL,
    version text NOT NULL,
    spec jsonb NOT NULL,
    PRIMARY KEY (name, version)
);

-- Scoring's queue: epochs whose arrival has not been scored yet.
CREATE TABLE arrivals (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    run text NOT NULL,
    minute integer NOT NULL,
    queued_at timestamptz NOT NULL,
    backlog boolean NOT NULL, -- not of the last few minutes, so live beds go first
    overdue boolean NOT NULL DEFAULT false, -- the run fell silent here: wait for no look-ahead
    not_before timestamptz
);
CREATE INDEX ON arrivals (backlog, id);
CREATE INDEX ON arrivals (bed_id);

-- Runs whose newest minutes wait for their look-ahead.
CREATE TABLE look_ahead_waits (
    bed_id text NOT NULL,
    run text NOT NULL,
    minute integer NOT NULL, -- the newest of them
    due_at timestamptz NOT NULL,
    PRIMARY KEY (bed_id, run),
    FOREIGN KEY (bed_id, run) REFERENCES runs ON DELETE CASCADE
);
CREATE INDEX ON look_ahead_waits (due_at);

-- Alerting's queue: nights with new current verdicts. Scoring only appends, so it never waits.
CREATE TABLE changed_nights (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    night date NOT NULL -- the local date of the noon at which it began
);
CREATE INDEX ON changed_nights (bed_id);
