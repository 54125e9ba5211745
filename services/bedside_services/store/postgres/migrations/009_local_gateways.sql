-- The beds whose gateway runs in the services' own process, as in `bedside home`.
CREATE TABLE local_gateways (
    bed_id text PRIMARY KEY REFERENCES beds ON DELETE CASCADE,
    settings jsonb NOT NULL, -- the gateway's, such as its port
    chosen_at timestamptz NOT NULL
);
