CREATE TABLE bundles (
    name text NOT NULL,
    version text NOT NULL,
    spec_json bytea NOT NULL, -- model.json, byte for byte
    graph bytea NOT NULL, -- model.onnx
    registered_at timestamptz NOT NULL,
    PRIMARY KEY (name, version),
    FOREIGN KEY (name, version) REFERENCES model_specs
);

-- The model that scoring's settings name for each task. It is stable until one is promoted.
CREATE TABLE configured_models (
    task text PRIMARY KEY,
    name text NOT NULL,
    version text NOT NULL
);

CREATE TABLE rollouts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    task text NOT NULL,
    model text NOT NULL,
    version text NOT NULL,
    stable_model text NOT NULL, -- when the rollout began
    stable_version text NOT NULL,
    state text NOT NULL,
    percent integer NOT NULL CHECK (percent BETWEEN 0 AND 100), -- 0 is shadow
    limits jsonb NOT NULL,
    look_ahead_min integer NOT NULL, -- the longest of its model's and the promoted ones'
    started_at timestamptz NOT NULL,
    ended_at timestamptz,
    reason text, -- why it was aborted or rolled back
    address text, -- of its inference server, while that is up
    bundle_key text NOT NULL UNIQUE, -- lets that server fetch this bundle, and nothing else
    FOREIGN KEY (model, version) REFERENCES bundles
);
CREATE UNIQUE INDEX one_candidate_a_task ON rollouts (task) WHERE state IN ('starting', 'running');

-- Whose model gives a night's current verdicts. Whoever changes a row queues its night again.
CREATE TABLE night_arms (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    night date NOT NULL,
    task text NOT NULL,
    since timestamptz NOT NULL,
    until timestamptz NOT NULL,
    rollout_id bigint, -- NULL for the configured model
    settled boolean NOT NULL, -- the night has had a good minute, so no ramp moves it
    first_scored_at timestamptz NOT NULL,
    PRIMARY KEY (bed_id, night, task)
);
CREATE INDEX ON night_arms (rollout_id, first_scored_at) WHERE rollout_id IS NOT NULL;

-- The nights that both models score. Scoring adds to the first counts, control recounts the rest.
CREATE TABLE rollout_nights (
    rollout_id bigint NOT NULL REFERENCES rollouts,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    night date NOT NULL,
    live boolean NOT NULL, -- the candidate's verdicts are the current ones
    candidate_asked integer NOT NULL,
    candidate_failed integer NOT NULL,
    stable_asked integer NOT NULL,
    stable_failed integer NOT NULL,
    stale_since timestamptz, -- the counts below lag behind the verdicts
    paired integer NOT NULL DEFAULT 0, -- minutes that both models scored
    agreed integer NOT NULL DEFAULT 0,
    unscored integer NOT NULL DEFAULT 0, -- minutes that only the stable model could score
    candidate_positive integer NOT NULL DEFAULT 0,
    stable_positive integer NOT NULL DEFAULT 0,
    candidate_alerts integer NOT NULL DEFAULT 0,
    stable_alerts integer NOT NULL DEFAULT 0,
    PRIMARY KEY (rollout_id, bed_id, night)
);
CREATE INDEX ON rollout_nights (bed_id);
CREATE INDEX ON rollout_nights (rollout_id, stale_since) WHERE stale_since IS NOT NULL;

-- A histogram of calls to inference, for each minute of a rollout.
CREATE TABLE rollout_calls (
    rollout_id bigint NOT NULL REFERENCES rollouts,
    minute timestamptz NOT NULL, -- on the database's clock, since a played night's runs fast
    candidate boolean NOT NULL,
    latency_ms double precision NOT NULL, -- the bucket's middle; 0 where no call was answered
    calls integer NOT NULL,
    asked integer NOT NULL, -- minutes of beds
    failed integer NOT NULL,
    PRIMARY KEY (rollout_id, minute, candidate, latency_ms)
);

-- Details name what changed, never its value, so an erased bed leaves nothing personal here.
CREATE TABLE audit_log (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    bed_id text REFERENCES beds ON DELETE SET NULL,
    details text NOT NULL
);
CREATE INDEX ON audit_log (bed_id);
