CREATE TABLE users (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    login text NOT NULL UNIQUE,
    operator boolean NOT NULL,
    password_hash text, -- Argon2id; NULL until the user has chosen a password
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE user_beds (
    user_id bigint NOT NULL REFERENCES users ON DELETE CASCADE,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    PRIMARY KEY (user_id, bed_id)
);
CREATE INDEX ON user_beds (bed_id);

CREATE TABLE sessions (
    sha256 bytea PRIMARY KEY,
    user_id bigint NOT NULL REFERENCES users ON DELETE CASCADE,
    expires_at timestamptz NOT NULL,
    may_reset_until timestamptz -- so long, a new password needs no old one
);
CREATE INDEX ON sessions (user_id);
CREATE INDEX ON sessions (expires_at);

CREATE TABLE sign_in_links (
    sha256 bytea PRIMARY KEY,
    user_id bigint NOT NULL REFERENCES users ON DELETE CASCADE,
    expires_at timestamptz NOT NULL,
    reusable boolean NOT NULL
);

CREATE TABLE sign_in_attempts (
    sha256 bytea PRIMARY KEY, -- of the name or address that is counted
    attempts integer NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON sign_in_attempts (expires_at);

-- For the pages that span the fleet.
CREATE INDEX ON alerts (at, id);
CREATE INDEX ON alerts (at) WHERE wants_ack AND acknowledged_at IS NULL;
-- Each bed's latest grade.
CREATE INDEX ON nights (bed_id, night DESC) INCLUDE (severity)
    WHERE recorded_minutes > 0 AND (final OR severity IS NOT NULL);
