-- The sleep model's answers for minutes that still wait. Without them, they are found again.
ALTER TABLE look_ahead_waits ADD COLUMN sleep_ahead text;

-- The start of the earliest minute that changed. NULL, as older releases leave it, is any minute.
ALTER TABLE changed_nights ADD COLUMN since timestamptz;
-- The earliest of those since the night was last reviewed.
ALTER TABLE nights ADD COLUMN changed_from timestamptz;

-- A copy of the older minutes of a night that is not final, so that one row is read in place of
-- hundreds. Any of them may be deleted: it is made again from `epochs` and `verdicts`.
CREATE TABLE packed_nights (
    bed_id text NOT NULL,
    night date NOT NULL,
    layout smallint NOT NULL, -- of the last three columns; a release ignores what it doesn't know
    since timestamptz NOT NULL,
    until timestamptz NOT NULL,
    minutes bytea NOT NULL,
    spo2 bytea[] NOT NULL,
    rest json NOT NULL,
    PRIMARY KEY (bed_id, night),
    FOREIGN KEY (bed_id, night) REFERENCES nights ON DELETE CASCADE
);
ALTER TABLE packed_nights ALTER minutes SET STORAGE EXTERNAL; -- compressing costs more than it saves
