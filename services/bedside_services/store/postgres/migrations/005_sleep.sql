-- Both are NULL where a minute has no good signal, and in verdicts of older releases.
ALTER TABLE verdicts
    ADD COLUMN sleep double precision, -- how likely the minute was slept
    ADD COLUMN rhythm text;

ALTER TABLE nights
    ADD COLUMN sleep_minutes integer, -- that the grade rests on; NULL in nights of older releases
    ADD COLUMN unreadable_minutes integer NOT NULL DEFAULT 0,
    ADD COLUMN slept_at timestamptz; -- when the night last gained minutes of sleep

-- The nights that do not start at noon, because a sleep was under way.
CREATE TABLE night_starts (
    bed_id text NOT NULL REFERENCES beds ON DELETE CASCADE,
    night date NOT NULL,
    starts_at timestamptz NOT NULL,
    PRIMARY KEY (bed_id, night)
);
