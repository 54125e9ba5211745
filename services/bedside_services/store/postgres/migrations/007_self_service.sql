-- A caregiver who came by an invitation can be removed by the bed's other caregivers.
ALTER TABLE user_beds ADD COLUMN invited boolean NOT NULL DEFAULT false;

CREATE TABLE invitations (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sha256 bytea NOT NULL UNIQUE,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    invited_by bigint NOT NULL REFERENCES users ON DELETE CASCADE,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON invitations (bed_id);
CREATE INDEX ON invitations (invited_by);

CREATE TABLE treatments (
    bed_id text PRIMARY KEY REFERENCES beds ON DELETE CASCADE,
    began_on date NOT NULL, -- the first night with it
    what text NOT NULL
);

-- Each sleep of an uploaded file. They stay apart from the bed's minutes, so no rule reads them.
CREATE TABLE uploads (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    uploaded_at timestamptz NOT NULL,
    figures jsonb NOT NULL, -- as in nights.csv
    warnings text[] NOT NULL, -- what its reader was unsure of
    report json NOT NULL -- as `bedside analyze --json` prints it
);
CREATE INDEX ON uploads (bed_id);
