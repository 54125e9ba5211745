-- All are NULL where there was no oximeter.
ALTER TABLE epochs ADD COLUMN spo2 bytea; -- as in bedside.v1.Epoch

-- Where a model of oxygen had the last word, `probability` and `positive` are its own. `model` is
-- still the model of beats, whose answer is kept for a rollout's comparison.
ALTER TABLE verdicts
    ADD COLUMN oxygen_model text,
    ADD COLUMN oxygen_version text,
    ADD COLUMN beats_probability double precision,
    ADD COLUMN beats_positive boolean;

ALTER TABLE nights
    ADD COLUMN spo2_mean double precision,
    ADD COLUMN spo2_lowest double precision,
    ADD COLUMN below_90_min double precision,
    ADD COLUMN odi3 double precision,
    ADD COLUMN odi4 double precision;
