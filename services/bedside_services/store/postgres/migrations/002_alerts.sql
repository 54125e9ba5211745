-- A night's figures. Alerting keeps them current, and they stay when old minutes are deleted.
CREATE TABLE nights (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    night date NOT NULL,
    ahi double precision,
    ahi_low double precision,
    ahi_high double precision,
    severity text,
    recorded_minutes integer NOT NULL DEFAULT 0,
    signal_minutes integer NOT NULL DEFAULT 0,
    scored_minutes integer NOT NULL DEFAULT 0,
    apnea_minutes integer NOT NULL DEFAULT 0,
    poor_minutes integer NOT NULL DEFAULT 0,
    model text,
    model_version text,
    experimental boolean NOT NULL DEFAULT false,
    final boolean NOT NULL DEFAULT false,
    stale_since timestamptz, -- the first change that the figures do not hold yet
    grew_at timestamptz, -- when the night last gained scored minutes
    morning_at timestamptz, -- when it is to be made final and its notices sent
    PRIMARY KEY (bed_id, night)
);
CREATE INDEX ON nights (stale_since) WHERE stale_since IS NOT NULL;
CREATE INDEX ON nights (morning_at) WHERE NOT final;

CREATE TABLE contacts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    name text NOT NULL,
    level integer NOT NULL, -- the lowest is told first; those on one level are told together
    route jsonb NOT NULL, -- [[channel, address], ...] in the order in which they are tried
    UNIQUE (bed_id, name)
);

CREATE TABLE alerts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    night date NOT NULL,
    kind text NOT NULL,
    at timestamptz NOT NULL,
    since timestamptz NOT NULL,
    over_at timestamptz,
    prolonged boolean NOT NULL,
    late boolean NOT NULL, -- on record, but never sent
    facts jsonb NOT NULL,
    wants_ack boolean NOT NULL,
    acknowledged_at timestamptz,
    acknowledged_by text,
    level integer NOT NULL DEFAULT 0, -- of the last contacts that were told
    escalate_at timestamptz,
    UNIQUE (bed_id, night, kind, at)
);
CREATE INDEX ON alerts (bed_id, at);
CREATE INDEX ON alerts (escalate_at) WHERE escalate_at IS NOT NULL;
CREATE INDEX ON alerts (bed_id) WHERE kind = 'bed_offline' AND over_at IS NULL;

-- The outbox: one message to one contact, which moves along its route until it gets through.
CREATE TABLE deliveries (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    key uuid NOT NULL DEFAULT gen_random_uuid(), -- by which a receiver drops a duplicate
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    alert_id bigint REFERENCES alerts ON DELETE CASCADE, -- NULL for a trial
    contact_id bigint REFERENCES contacts ON DELETE SET NULL,
    contact text, -- NULL for the bed's own MQTT topic
    level integer NOT NULL,
    purpose text NOT NULL,
    priority smallint NOT NULL,
    route jsonb NOT NULL,
    channel text NOT NULL, -- with address, the step of the route that is current
    address text NOT NULL,
    state text NOT NULL DEFAULT 'pending',
    created_at timestamptz NOT NULL,
    due_at timestamptz -- for the next attempt or, once accepted, for asking what became of it
);
CREATE INDEX ON deliveries (channel, priority DESC, due_at) WHERE due_at IS NOT NULL;
CREATE INDEX ON deliveries (alert_id);
CREATE INDEX ON deliveries (bed_id);
CREATE INDEX ON deliveries (contact_id);

CREATE TABLE attempts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    delivery_id bigint NOT NULL REFERENCES deliveries ON DELETE CASCADE,
    channel text NOT NULL,
    address text NOT NULL,
    at timestamptz NOT NULL,
    outcome text NOT NULL DEFAULT 'sending',
    detail text NOT NULL DEFAULT '',
    provider_id text,
    leased_until timestamptz -- on the database's clock; its sender renews it while it lives
);
CREATE INDEX ON attempts (delivery_id);
CREATE INDEX ON attempts (leased_until) WHERE leased_until IS NOT NULL;

CREATE TABLE ack_links (
    sha256 bytea PRIMARY KEY,
    delivery_id bigint NOT NULL REFERENCES deliveries ON DELETE CASCADE,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON ack_links (delivery_id);

-- Beds with retained topics on the MQTT broker. A row outlives its bed until they are retracted.
CREATE TABLE mqtt_beds (
    bed_id text PRIMARY KEY,
    announced_name text, -- what Home Assistant was last told; NULL to tell it again
    due_at timestamptz NOT NULL
);
CREATE INDEX ON mqtt_beds (due_at);
